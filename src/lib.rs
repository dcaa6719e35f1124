//! A configurator that says why an option is locked, and unlocks it.
//!
//! Most people want the `yconfig` program. For a tool of your own, [`Configuration`] opens a Kconfig
//! tree, an eCos repository, or a TVL, UVL or FORMULA file.
//!
//! ```
//! use yconfig::{Configuration, Status};
//!
//! # let folder = tempfile::tempdir()?;
//! # let (kconfig, dotconfig) = (folder.path().join("Kconfig"), folder.path().join(".config"));
//! std::fs::write(&kconfig, r#"
//! config NET
//!     bool "Networking"
//! config WIFI
//!     bool "Wireless"
//!     depends on NET
//! "#)?;
//! let mut configuration = Configuration::open(&kconfig, &dotconfig, &[])?;
//! assert_eq!(configuration.get("WIFI")?, "n");
//! assert!(configuration.set(&[("WIFI", "y")]).is_err());
//!
//! let explanation = configuration.why(&[("WIFI", "y")])?;
//! assert_eq!(explanation.status, Status::Locked);
//! assert!(explanation.reasons[0].text.contains("needs NET"));
//!
//! let fix = configuration.fix(&[("WIFI", "y")])?;
//! assert_eq!(fix.changes[0].name, "NET");
//! configuration.save()?;
//! assert!(std::fs::read_to_string(&dotconfig)?.ends_with("CONFIG_NET=y\nCONFIG_WIFI=y\n"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![cfg_attr(not(feature = "internals"), warn(missing_docs))]

mod api;
mod cdl;
mod cli;
mod features;
mod formula;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
mod kbuild;
mod kconfig;
mod model;
mod project;
mod solver;
mod source;
mod tui;
mod workspace;

pub use api::{Change, Configuration, Error, Explanation, Fix, Reason, Status};
pub use cli::main;
