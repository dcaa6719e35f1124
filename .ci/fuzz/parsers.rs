//! Fuzzes the parser that `PARSER` names: kconfig, config, cdl, savefile, tvl, uvl, formula or keys.
//!
//! ```text
//! PARSER=cdl cargo fuzz run --fuzz-dir .ci/fuzz -s none parsers CORPUS -- -max_total_time=600
//! ```
//!
//! An endless Tcl loop runs up to its limit of steps, which is slow here: for cdl, add
//! `-fork=1 -timeout=3 -ignore_timeouts=1`.
#![no_main]
#![expect(unused, reason = "only the parsers of each module are used")]

#[path = "../../src/cdl/mod.rs"]
mod cdl;
#[path = "../../src/features/mod.rs"]
mod features;
#[path = "../../src/formula/mod.rs"]
mod formula;
#[path = "../../src/tui/term/decoder.rs"]
mod decoder;
#[path = "../../src/tui/term/event.rs"]
mod event;
#[path = "../../src/kconfig/mod.rs"]
mod kconfig;
#[path = "../../src/model/mod.rs"]
mod model;
#[path = "../../src/project/mod.rs"]
mod project;
#[path = "../../src/solver/mod.rs"]
mod solver;
#[path = "../../src/source/mod.rs"]
mod source;

use std::sync::{Arc, LazyLock};

use cdl::{Config, Repository, Setup, Store};
use model::{Engine, Format};
use project::{EcosProject, KconfigProject};

static PARSER: LazyLock<String> =
    LazyLock::new(|| std::env::var("PARSER").expect("PARSER names a parser"));
static KCONFIG: LazyLock<KconfigProject> = LazyLock::new(|| KconfigProject::demo(None).unwrap());
static ECOS: LazyLock<EcosProject> = LazyLock::new(|| EcosProject::built_in().unwrap());

fn use_fully(engine: &dyn Engine) {
    engine
        .options()
        .iter()
        .take(20)
        .for_each(|option| _ = engine.explain(*option, None));
    engine.read("saved", &engine.render(Format::Full));
}

fn file(text: &str) -> source::File {
    source::File {
        name: "fuzzed".into(),
        path: "/nowhere/fuzzed".into(),
        text: text.to_owned().into(),
        included_at: None,
    }
}

fn parse(bytes: &[u8]) -> source::Result<()> {
    let text = source::decode(bytes.into());
    match PARSER.as_str() {
        parser @ ("kconfig" | "config") => {
            let mut project = KCONFIG.clone();
            if parser == "kconfig" {
                project.setting.built_in[0].1 = text.clone();
            }
            let mut engine = project.open(&mut |_, _| {})?.engine;
            engine.load_file(".config", if parser == "config" { &text } else { "" });
            use_fully(&*engine);
        }
        "cdl" => {
            let files = vec![
                ("ecos.db".into(), "package P {directory p; script s}".into()),
                ("p/1/s".into(), text),
            ];
            let (repository, mut setup) = (
                Arc::new(Repository::open(vec![Store::BuiltIn(files)])?),
                Setup::default(),
            );
            setup.add(&repository, "P")?;
            use_fully(&Config::new(repository, setup)?.0);
        }
        "savefile" => {
            let _ = Repository::open(vec![Store::BuiltIn(vec![("ecos.db".into(), text.clone())])]);
            use_fully(
                &Config::new(
                    ECOS.repository.clone(),
                    Setup::read(&ECOS.repository, "ecos.ecc", &text)?,
                )?
                .0,
            );
        }
        "tvl" | "uvl" => {
            let syntax = if *PARSER == "tvl" {
                features::Syntax::Tvl
            } else {
                features::Syntax::Uvl
            };
            use_fully(&features::open(syntax, file(&text))?.0);
        }
        "formula" => {
            let mut config = formula::open(file(&text), None)?.0;
            config.load_file("fuzzed", &text).checked()?;
            let all_switched = config.options().iter().map(|option| model::Edit {
                option: *option,
                value: Some(model::Value::Tri(!config.value(*option).tri())),
            });
            config.apply(&all_switched.take(12).collect::<Vec<_>>());
            use_fully(&config);
        }
        _ => {
            let mut decoder = decoder::Decoder::new(std::time::Duration::ZERO);
            bytes
                .chunks(5)
                .for_each(|chunk| _ = (decoder.feed(chunk), decoder.timeout(), decoder.feed(&[])));
        }
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    parse(bytes).unwrap_or_else(|error| _ = error.to_string());
});
