//! The public library, used as another crate would use it.

use tempfile::TempDir;
use yconfig::{Configuration, Status};

const KCONFIG: &str = r#"
config MODULES
	def_bool y
	modules
config 64BIT
	bool "64-bit kernel"
	default y
config STACK
	tristate "Stack"
	default m
config FILTER
	tristate "Filter"
	depends on STACK
	default m
config SWITCH
	tristate "Switch"
	depends on STACK || STACK=n
config OLD_BUS
	bool "Old bus"
	depends on !64BIT
config NEVER
	bool "Never"
	depends on n
"#;

fn open(folder: &TempDir) -> Configuration {
    let (model, config) = (folder.path().join("Kconfig"), folder.path().join(".config"));
    std::fs::write(&model, KCONFIG).unwrap();
    Configuration::open(model, config, &[]).unwrap()
}

#[test]
fn a_value_that_does_not_hold_changes_nothing() {
    let folder = TempDir::new().unwrap();
    let mut configuration = open(&folder);
    let error = configuration
        .set(&[("FILTER", "n"), ("SWITCH", "y")])
        .unwrap_err();
    assert!(
        error.to_string().contains("SWITCH=y does not hold"),
        "{error}"
    );
    assert_eq!(configuration.get("FILTER").unwrap(), "m");
}

#[test]
fn the_lossless_fix_is_applied_and_saved() {
    let folder = TempDir::new().unwrap();
    let mut configuration = open(&folder);
    let explanation = configuration.why(&[("SWITCH", "y")]).unwrap();
    assert_eq!(explanation.status, Status::Locked);
    assert_eq!(explanation.fixes[1].lost, ["STACK", "FILTER"]);

    let fix = configuration.fix(&[("SWITCH", "y")]).unwrap();
    assert!(fix.lost.is_empty() && fix.drastic.is_empty());
    configuration.save().unwrap();
    let reopened = open(&folder);
    let values = ["STACK", "FILTER", "SWITCH"].map(|name| reopened.get(name).unwrap());
    assert_eq!(values, ["y", "m", "y"].map(String::from));
}

#[test]
fn a_drastic_fix_must_be_forced() {
    let folder = TempDir::new().unwrap();
    let mut configuration = open(&folder);
    let error = configuration.fix(&[("OLD_BUS", "y")]).unwrap_err();
    assert!(error.to_string().contains("64BIT: y -> n"), "{error}");
    assert_eq!(configuration.get("64BIT").unwrap(), "y");

    let fix = configuration.force_fix(&[("OLD_BUS", "y")]).unwrap();
    assert_eq!(fix.drastic, ["64BIT"]);
    assert_eq!(configuration.get("OLD_BUS").unwrap(), "y");
}

#[test]
fn what_is_impossible_cannot_be_forced() {
    let folder = TempDir::new().unwrap();
    let mut configuration = open(&folder);
    assert_eq!(
        configuration.why(&[("NEVER", "y")]).unwrap().status,
        Status::Impossible
    );
    assert!(configuration.force_fix(&[("NEVER", "y")]).is_err());
    assert!(configuration.get("NO_SUCH_OPTION").is_err());
}

#[test]
fn a_fix_adds_packages_and_a_question_does_not() {
    let folder = TempDir::new().unwrap();
    let repository = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/demo/cdl");
    let mut new = std::process::Command::new(env!("CARGO_BIN_EXE_yconfig"));
    new.args(["-m", repository, "ecos", "new", "kite"]);
    assert!(new.current_dir(&folder).status().unwrap().success());
    let mut configuration =
        Configuration::open(repository, folder.path().join("ecos.ecc"), &[]).unwrap();

    let wanted = [("CYGPKG_LOGGER", "1")];
    let explanation = configuration.why(&wanted).unwrap();
    assert_eq!(explanation.status, Status::Locked);
    assert_eq!(explanation.packages, [["CYGPKG_LOGGER"]]);
    assert!(configuration.get("CYGPKG_LOGGER").is_err());
    assert_eq!(
        configuration.fix(&wanted).unwrap().packages,
        ["CYGPKG_LOGGER"]
    );
    assert_eq!(configuration.get("CYGPKG_LOGGER").unwrap(), "1");
}

#[test]
fn without_a_shell_no_command_runs_and_nothing_is_saved() {
    let folder = TempDir::new().unwrap();
    let mark = folder.path().join("ran");
    let model = folder.path().join("Kconfig");
    let kconfig = format!(
        "config A\n\tdef_bool $(shell,touch {} && echo y)\n",
        mark.display()
    );
    std::fs::write(&model, kconfig).unwrap();
    let mut configuration =
        Configuration::open_without_shell(model, folder.path().join(".config"), &[]).unwrap();
    assert!(configuration.save().is_err());
    assert!(!mark.exists());
}
