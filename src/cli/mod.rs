mod args;
mod conf;
mod output;
use clap::Parser;
pub fn main() -> std::process::ExitCode {
    let a = args::Arguments::parse();
    let r = a.directions().and_then(|d| crate::project::Project::find(&d)).and_then(|p| conf::run(&p, &a.conf.mode().unwrap(), a.conf.silent));
    if let Err(e) = r { output::report(&[e]); return 1.into(); }
    0.into()
}
