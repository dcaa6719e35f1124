use crate::source::Result; pub fn require_terminal() -> Result<()> {Ok(())} pub fn run(_: crate::workspace::Workspace) -> Result<bool> {Ok(true)}
