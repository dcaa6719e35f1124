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
