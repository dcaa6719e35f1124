//! Feeds arbitrary bytes to one parser, and uses whatever comes out. An error is fine; a panic, a
//! hang or a huge allocation is a finding.

use std::path::Path;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use crate::cdl::{self, Repository, Setup, Store};
use crate::features::{self, Syntax};
use crate::formula;
use crate::kbuild::{Boards, DeviceIndex, Kbuild, KernelSource};
use crate::model::{Edit, Engine, Evaluation, Format, Goal, Schema, Storage, Value};
use crate::project::{EcosProject, KconfigProject};
use crate::source::{File, Result, decode, write_in_place};
use crate::tui::Decoder;

static KCONFIG: LazyLock<Result<KconfigProject>> = LazyLock::new(|| KconfigProject::demo(None));
static ECOS: LazyLock<Result<EcosProject>> = LazyLock::new(EcosProject::built_in);

/// `parser` is kconfig, config, cdl, savefile, tvl, uvl, formula, makefile, c, dts, dtb or keys.
pub fn fuzz(parser: &str, bytes: &[u8]) {
    let text = decode(bytes.into());
    let outcome = match parser {
        "kconfig" => kconfig(Some(text), ""),
        "config" => kconfig(None, &text),
        "cdl" => cdl_script(text),
        "savefile" => savefile(&text),
        "tvl" => feature_model(Syntax::Tvl, text),
        "uvl" => feature_model(Syntax::Uvl, text),
        "formula" => formula_model(text),
        "makefile" => kernel_code(&text, ""),
        "c" => kernel_code("obj-m += driver.o", &text),
        "dts" | "dtb" => devicetree(parser, bytes),
        "keys" => return keys(bytes),
        _ => panic!("there is no parser called {parser}"),
    };
    if let Err(error) = outcome {
        // Showing an error cuts the source line by columns, which is worth fuzzing too.
        std::hint::black_box(error.to_string());
    }
}

fn exercise(engine: &dyn Engine) {
    for option in engine.options().iter().take(20) {
        engine.explain(*option, None);
    }
    engine.read("saved", &engine.render(Format::Full));
}

fn file(text: String) -> File {
    File::new("fuzzed", "/nowhere/fuzzed", text)
}

/// Without a model, it takes the demo's.
fn kconfig(model: Option<String>, config: &str) -> Result<()> {
    let mut project = KCONFIG.clone()?;
    if let Some(model) = model {
        project.setting.built_in[0].1 = model;
    }
    let mut engine = project.open(&mut |_, _| {})?.engine;
    engine.load_file(".config", config);
    exercise(&*engine);
    Ok(())
}

fn cdl_script(script: String) -> Result<()> {
    let files = vec![
        ("ecos.db".into(), "package P {directory p; script s}".into()),
        ("p/1/s".into(), script),
    ];
    let repository = Arc::new(Repository::open(vec![Store::BuiltIn(files)])?);
    let mut setup = Setup::default();
    setup.add(&repository, "P")?;
    exercise(&cdl::Config::new(repository, setup)?.0);
    Ok(())
}

/// The text is also tried as a repository's database, which has the same syntax.
fn savefile(text: &str) -> Result<()> {
    let database = vec![("ecos.db".into(), text.to_owned())];
    std::hint::black_box(Repository::open(vec![Store::BuiltIn(database)]).is_ok());
    let repository = ECOS.clone()?.repository;
    let setup = Setup::read(&repository, "ecos.ecc", text)?;
    exercise(&cdl::Config::new(repository, setup)?.0);
    Ok(())
}

fn feature_model(syntax: Syntax, text: String) -> Result<()> {
    exercise(&features::open(syntax, file(text))?.0);
    Ok(())
}

fn formula_model(text: String) -> Result<()> {
    let mut config = formula::open(file(text.clone()), None)?.0;
    config.load_file("fuzzed", &text).checked()?;
    let mut edits = Vec::new();
    for option in config.options().iter().take(12) {
        let opposite = Value::Tri(!config.value(*option).tri());
        edits.push(Edit::from(&Goal::new(*option, opposite)));
    }
    config.apply(&edits);
    exercise(&config);
    Ok(())
}

/// A tree with one folder of drivers. The makefile is also tried as a patch.
fn kernel_code(makefile: &str, driver: &str) -> Result<()> {
    let tree = tempfile::tempdir().expect("there is a folder for temporary files");
    for (name, text) in [
        ("Kbuild", "obj-y += drivers/"),
        ("drivers/Makefile", makefile),
        ("drivers/driver.c", driver),
    ] {
        write_in_place(&tree.path().join(name), text)?;
    }
    let source = KernelSource {
        tree: tree.path().into(),
        environment: Default::default(),
        cache: None,
    };
    let engine = KCONFIG.clone()?.open(&mut |_, _| {})?.engine;
    let kbuild = Kbuild::read(source, &*engine);
    for unit in kbuild.units().take(20) {
        unit.built().may_hold(&*engine);
    }
    std::hint::black_box((
        kbuild.gaps(),
        DeviceIndex::of(&kbuild, &mut |_, _| {}),
        kbuild.touched_by("diff", makefile).is_ok(),
    ));
    Ok(())
}

fn devicetree(suffix: &str, bytes: &[u8]) -> Result<()> {
    let tree = Path::new("/nowhere");
    let path = tree.join("fuzzed").with_extension(suffix);
    let board = Boards::of(tree, "arm64").read(&path, bytes.into())?;
    for node in board.tree.nodes().take(50) {
        std::hint::black_box((node.is_enabled(), board.tree.at(&node.path()).is_some()));
    }
    Ok(())
}

fn keys(bytes: &[u8]) {
    let mut decoder = Decoder::new(Duration::ZERO);
    for chunk in bytes.chunks(5) {
        decoder.feed(chunk);
        decoder.timeout();
        decoder.feed(&[]);
    }
}
