mod cli; mod kconfig; mod model; mod project; mod source; mod workspace;
pub use cli::main;
