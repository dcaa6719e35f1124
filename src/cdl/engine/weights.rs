//! Which eCos options a fix should leave alone. CDL does not say, so this goes by the names that
//! eCos's hardware packages give them.

use std::sync::{Arc, LazyLock};

use regex_lite::Regex;

use crate::model::Engine;
use crate::solver::{CHANGE_COST, Platform, Weight, Weights};

/// The options that say what the build is for.
const PLATFORM: [&str; 6] = [
    // The startup type, and what it leads to.
    r"CYG_HAL_\w*STARTUP\w*|CYG_HAL_MEMORY_MAP|CYGHWR_MEMORY_LAYOUT\w*",
    // Byte order, word size, instruction set and MMU.
    r"CYG(HWR|PKG)_HAL_\w*(ENDIAN|[LM]SBFIRST|64BIT|_MMU)|CYGHWR_THUMB",
    // The CPU. A bare CYGHWR_HAL_ARM_AT91, and its like, names the chip.
    r"CYG_HAL_CPUTYPE|CYG(HWR|PKG)_HAL_\w*_CPU(_FAMILY|_TYPE)?",
    r"CYGHWR_HAL_CORTEXM|CYGHWR_HAL_(ARM|CORTEXM|POWERPC)_([A-Z]+\d[A-Z0-9]*|KINETIS)",
    // The board.
    r"CYG(HWR|PKG|OPT)_HAL_\w*_(VARIANT(_\w+)?|MODEL|BOARD)|CYG_HAL_\w*BOARD_REVISION",
    // The toolchain.
    r"CYGBLD_GLOBAL_COMMAND_PREFIX",
];

pub fn weights() -> Weights {
    static IS_PLATFORM: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(&format!("^(?:{})$", PLATFORM.join("|"))).ok());
    Arc::new(|engine: &dyn Engine, option| {
        let mut weight = Weight::default();
        // A fix leaves the user's own values alone if it can.
        if engine.input(option).is_some() {
            weight.extra_cost = CHANGE_COST;
        }
        let pattern = IS_PLATFORM.as_ref();
        if pattern.is_some_and(|pattern| pattern.is_match(engine.name(option))) {
            weight.platform = Platform::Defines;
        }
        let file = engine
            .place(option)
            .map(|it| &*engine.sources().file(it.file).name);
        let is_in_hal =
            file.is_some_and(|it| it.starts_with("hal/") && !it.starts_with("hal/common/"));
        let is_software = ["STARTUP", "MEMORY", "CYGBLD_"]
            .iter()
            .any(|it| engine.name(option).contains(it));
        weight.is_hardware = is_in_hal && !is_software;
        weight
    })
}
