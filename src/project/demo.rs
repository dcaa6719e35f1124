//! The models built into the binary.

use std::path::Path;

use super::{Directions, Project};
use crate::kconfig::Environment;
use crate::source::Result;

const KCONFIG: [(&str, &str); 4] = [
    ("Kconfig", include_str!("../../assets/demo/Kconfig")),
    ("drivers/Kconfig", include_str!("../../assets/demo/drivers.Kconfig")),
    ("net/Kconfig", include_str!("../../assets/demo/net.Kconfig")),
    ("defconfig", include_str!("../../assets/demo/defconfig")),
];

impl Project {
    /// It saves to `demo.config`, so that trying it in a real tree harms nothing.
    pub fn demo(config: Option<&Path>, here: &Path) -> Result<Project> {
        let directions = Directions {
            model: Some("Kconfig".into()),
            config: Some(here.join(config.unwrap_or(Path::new("demo.config")))),
            dialect: Some("linux-6.12".into()),
            ..Directions::default()
        };
        let environment = Environment::from([("KCONFIG_DEFCONFIG_LIST".into(), "defconfig".into())]);
        let mut project = Project::find_from(&directions, Path::new("/"), environment)?;
        project.config_name = config.unwrap_or(Path::new("demo.config")).display().to_string();
        project.setting.built_in = KCONFIG.iter().map(|(name, text)| (name.to_string(), text.to_string())).collect();
        Ok(project)
    }
}
