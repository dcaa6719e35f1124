pub mod overrides;
pub mod state;
