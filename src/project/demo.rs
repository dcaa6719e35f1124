//! The models built into the binary.

use std::path::Path;

use super::{Directions, Project};
use crate::kconfig::Environment;
use crate::source::{Diagnostic, Result};

const KCONFIG: [(&str, &str); 4] = [
    ("Kconfig", include_str!("../../assets/demo/Kconfig")),
    ("drivers/Kconfig", include_str!("../../assets/demo/drivers.Kconfig")),
    ("net/Kconfig", include_str!("../../assets/demo/net.Kconfig")),
    ("defconfig", include_str!("../../assets/demo/defconfig")),
];

impl Project {
    /// It saves to `demo.config`, so that trying it in a real tree harms nothing.
    pub fn demo(config: Option<&Path>) -> Result<Project> {
        let config = config.unwrap_or(Path::new("demo.config"));
        let directions = Directions {
            model: Some("Kconfig".into()),
            config: Some(std::path::absolute(config).map_err(|cause| Diagnostic::io("find", config, &cause))?),
            dialect: Some("linux-6.12".into()),
            ..Directions::default()
        };
        let environment = Environment::from([("KCONFIG_DEFCONFIG_LIST".into(), "defconfig".into())]);
        let mut project = Project::find_from(&directions, Path::new("/"), environment)?;
        project.config_name = config.display().to_string();
        project.setting.built_in = KCONFIG.iter().map(|(name, text)| (name.to_string(), text.to_string())).collect();
        Ok(project)
    }
}
