//! Runs a command under ptrace, and reports each path that it or any of its children looks at.
//!
//! It only watches: no call is changed. Whatever it cannot account for, such as a connection to a
//! server or a program for another instruction set, makes the whole trace void.

use std::ffi::{OsStr, c_long};
use std::fs::{self, File};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileExt;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;

use libc::pid_t;

use super::footprint::FileAccess;

/// The request for a `SyscallInfo`, since Linux 5.3. Not every C library names it.
const GET_SYSCALL_INFO: u32 = 0x420e;
const SYSCALL_ENTRY: u8 = 1;
const SYSCALL_STOP: i32 = libc::SIGTRAP | 0x80;
const OPTIONS: i32 = libc::PTRACE_O_TRACESYSGOOD
    | libc::PTRACE_O_TRACEFORK
    | libc::PTRACE_O_TRACEVFORK
    | libc::PTRACE_O_TRACECLONE
    | libc::PTRACE_O_TRACEEXEC
    | libc::PTRACE_O_EXITKILL;

/// The calls whose first two arguments are a folder's descriptor and a path.
const CALLS_AT: [c_long; 8] = [
    libc::SYS_openat,
    libc::SYS_openat2,
    libc::SYS_newfstatat,
    libc::SYS_statx,
    libc::SYS_faccessat,
    libc::SYS_faccessat2,
    libc::SYS_readlinkat,
    libc::SYS_execveat,
];
/// The calls whose first argument is a path.
const CALLS_BY_PATH: &[c_long] = &[
    libc::SYS_execve,
    libc::SYS_chdir,
    libc::SYS_statfs,
    #[cfg(target_arch = "x86_64")]
    libc::SYS_open,
    #[cfg(target_arch = "x86_64")]
    libc::SYS_stat,
    #[cfg(target_arch = "x86_64")]
    libc::SYS_lstat,
    #[cfg(target_arch = "x86_64")]
    libc::SYS_access,
    #[cfg(target_arch = "x86_64")]
    libc::SYS_readlink,
];
const CALLS_THAT_LIST: &[c_long] = &[
    libc::SYS_getdents64,
    #[cfg(target_arch = "x86_64")]
    libc::SYS_getdents,
];
/// As `SyscallInfo::instruction_set` gives it.
const OWN_INSTRUCTION_SET: u32 = if cfg!(target_arch = "x86_64") {
    0xc000_003e
} else {
    0xc000_00b7
};

/// The kernel's `ptrace_syscall_info`, as it is on entry to a call.
#[repr(C)]
#[derive(Default)]
struct SyscallInfo {
    stage: u8,
    instruction_set: u32,
    _instruction_pointer: u64,
    _stack_pointer: u64,
    number: u64,
    arguments: [u64; 6],
}

/// A thread that is stopped under this one's trace.
#[derive(Clone, Copy)]
struct Tracee(pid_t);

/// Returns once the command has ended by itself. `on_start` is given its process id.
///
/// Call it on a thread of its own, and then end that thread: it waits for any child of the thread,
/// and the kernel kills what is still traced when the thread ends.
pub fn trace(
    mut command: Command,
    on_start: impl FnOnce(u32),
    on_access: &mut dyn FnMut(FileAccess),
) -> io::Result<()> {
    // SAFETY: between fork and exec, the closure makes one system call and allocates nothing.
    unsafe {
        command.pre_exec(|| Tracee(0).request(libc::PTRACE_TRACEME as _, 0, 0));
    }
    let id = command.spawn()?.id();
    on_start(id);
    let root = Tracee(id as pid_t);
    let (mut has_options, mut outcome) = (false, Ok(()));
    loop {
        let (tracee, status) = wait_for_any()?;
        if !libc::WIFSTOPPED(status) {
            if libc::WIFSIGNALED(status) && libc::WTERMSIG(status) != libc::SIGPIPE {
                outcome = Err(io::Error::other("a process was killed"));
            }
            if tracee.0 == root.0 {
                return outcome;
            }
            continue;
        }
        let mut signal = 0;
        let noted = match libc::WSTOPSIG(status) {
            _ if !std::mem::replace(&mut has_options, true) => {
                let set = root.request(libc::PTRACE_SETOPTIONS as _, 0, OPTIONS as usize);
                set.and_then(|()| root.note_program(on_access))
            }
            SYSCALL_STOP => tracee.note_call(on_access),
            _ if status >> 16 == libc::PTRACE_EVENT_EXEC => tracee.note_program(on_access),
            // These come from the tracing itself.
            libc::SIGTRAP | libc::SIGSTOP => Ok(()),
            other => {
                signal = other as usize;
                Ok(())
            }
        };
        // A void trace still runs to its end, so that the command removes its temporary files.
        outcome = outcome.and(noted);
        // This fails only for a thread that has ended meanwhile, which the next wait reports.
        let _ = tracee.request(libc::PTRACE_SYSCALL as _, 0, signal);
    }
}

fn wait_for_any() -> io::Result<(Tracee, i32)> {
    let mut status = 0;
    loop {
        // SAFETY: `status` is a live integer. __WNOTHREAD leaves other threads' children alone.
        let id = unsafe { libc::waitpid(-1, &mut status, libc::__WALL | libc::__WNOTHREAD) };
        let cause = io::Error::last_os_error();
        if id > 0 {
            return Ok((Tracee(id), status));
        } else if cause.kind() != io::ErrorKind::Interrupted {
            return Err(cause);
        }
    }
}

impl Tracee {
    /// For requests that touch no memory of this process.
    fn request(self, request: u32, address: usize, data: usize) -> io::Result<()> {
        // SAFETY: `address` and `data` are plain numbers to these requests.
        checked(unsafe { libc::ptrace(request as _, self.0, address, data) })
    }

    fn syscall_info(self) -> io::Result<SyscallInfo> {
        let (mut info, size) = (SyscallInfo::default(), size_of::<SyscallInfo>());
        // SAFETY: the kernel writes at most `size` bytes, and any bytes are a valid `SyscallInfo`.
        checked(unsafe { libc::ptrace(GET_SYSCALL_INFO as _, self.0, size, &raw mut info) })?;
        Ok(info)
    }

    fn note_call(self, on_access: &mut dyn FnMut(FileAccess)) -> io::Result<()> {
        let info = match self.syscall_info() {
            // Its process has ended, so the call is never made.
            Err(cause) if cause.raw_os_error() == Some(libc::ESRCH) => return Ok(()),
            info => info?,
        };
        let (number, [first, second, ..]) = (info.number as c_long, info.arguments);
        if info.stage != SYSCALL_ENTRY {
            return Ok(());
        }
        if info.instruction_set != OWN_INSTRUCTION_SET || number == libc::SYS_io_uring_setup {
            return Err(io::Error::other("it makes calls that cannot be followed"));
        }
        if CALLS_AT.contains(&number) {
            // With no path, the call is about a file that is open, and so was noted.
            let name = self.string_at(second)?;
            if !name.is_empty() {
                on_access(FileAccess::Path(self.path_from(first as i32, &name)?));
            }
        } else if CALLS_BY_PATH.contains(&number) {
            let name = self.string_at(first)?;
            on_access(FileAccess::Path(self.path_from(libc::AT_FDCWD, &name)?));
        } else if CALLS_THAT_LIST.contains(&number) {
            on_access(FileAccess::Listing(self.folder(first as i32)?));
        } else if number == libc::SYS_connect {
            on_access(FileAccess::Path(self.absent_socket(second)?));
        }
        Ok(())
    }

    /// The kernel opens a script's interpreter by itself, and names it as the first argument.
    fn note_program(self, on_access: &mut dyn FnMut(FileAccess)) -> io::Result<()> {
        on_access(FileAccess::Path(fs::read_link(self.in_proc("exe"))?));
        let arguments = fs::read(self.in_proc("cmdline"))?;
        let first = until_nul(&arguments);
        if first.contains(&b'/') {
            on_access(FileAccess::Path(self.path_from(libc::AT_FDCWD, first)?));
        }
        Ok(())
    }

    /// The C library tries some local servers that few machines run. A server that is there could
    /// answer anything.
    fn absent_socket(self, address: u64) -> io::Result<PathBuf> {
        let mut family = [0; size_of::<libc::sa_family_t>()];
        File::open(self.in_proc("mem"))?.read_exact_at(&mut family, address)?;
        if family == (libc::AF_UNIX as libc::sa_family_t).to_ne_bytes() {
            let name = self.string_at(address + family.len() as u64)?;
            let path = self.path_from(libc::AT_FDCWD, &name)?;
            if !name.is_empty() && !path.exists() {
                return Ok(path);
            }
        }
        Err(io::Error::other("it connects to a server"))
    }

    fn string_at(self, address: u64) -> io::Result<Vec<u8>> {
        if address == 0 {
            return Ok(Vec::new());
        }
        let mut bytes = [0; libc::PATH_MAX as usize];
        let count = File::open(self.in_proc("mem"))?.read_at(&mut bytes, address)?;
        Ok(until_nul(&bytes[..count]).to_vec())
    }

    fn path_from(self, folder: i32, name: &[u8]) -> io::Result<PathBuf> {
        let path = PathBuf::from(OsStr::from_bytes(name));
        if path.is_absolute() {
            return Ok(path);
        }
        Ok(self.folder(folder)?.join(path))
    }

    fn folder(self, descriptor: i32) -> io::Result<PathBuf> {
        fs::read_link(match descriptor {
            libc::AT_FDCWD => self.in_proc("cwd"),
            _ => self.in_proc(&format!("fd/{descriptor}")),
        })
    }

    fn in_proc(self, name: &str) -> String {
        format!("/proc/{}/{name}", self.0)
    }
}

fn until_nul(bytes: &[u8]) -> &[u8] {
    &bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())]
}

fn checked(result: c_long) -> io::Result<()> {
    if result == -1 {
        return Err(io::Error::last_os_error());
    }
    Ok(())
}
