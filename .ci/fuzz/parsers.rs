//! Fuzzes the parser that `PARSER` names: kconfig, config, cdl, savefile, tvl, uvl, formula,
//! makefile, c, dts, dtb or keys.
//!
//! ```text
//! PARSER=cdl cargo fuzz run --fuzz-dir .ci/fuzz -s none parsers CORPUS -- -max_total_time=600
//! ```
//!
//! An endless Tcl loop runs up to its limit of steps, which is slow here: for cdl, add
//! `-fork=1 -timeout=3 -ignore_timeouts=1`.
#![no_main]

use std::sync::LazyLock;

static PARSER: LazyLock<String> =
    LazyLock::new(|| std::env::var("PARSER").expect("PARSER names a parser"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| yconfig::internals::fuzz(&PARSER, bytes));
