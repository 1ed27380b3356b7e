//! What the kernel knows about processes and the machine.

#![allow(unsafe_code)]

use std::{fs, io};

use anyhow::{Context, Result, ensure};
use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};

/// The seconds of CPU that a living process has used, in all the threads that it ever had.
pub fn cpu_time(pid: u32) -> Result<f64> {
    let (mut clock, mut time) = (0, libc::timespec { tv_sec: 0, tv_nsec: 0 });
    // SAFETY: each call only writes to the variable that it is lent.
    let known = unsafe {
        libc::clock_getcpuclockid(pid.cast_signed(), &mut clock) == 0
            && libc::clock_gettime(clock, &mut time) == 0
    };
    ensure!(known, "process {pid} has no CPU clock");
    Ok(time.tv_sec as f64 + time.tv_nsec as f64 / 1e9)
}

/// A number from a process's status, such as `VmRSS` (in KiB) or `Threads`.
pub fn status(pid: u32, key: &str) -> Result<f64> {
    let value = field(&format!("/proc/{pid}/status"), key)?;
    Ok(value.trim_end_matches(" kB").parse()?)
}

fn field(path: &str, key: &str) -> Result<String> {
    let text = fs::read_to_string(path).with_context(|| format!("reading {path}"))?;
    let mut fields = text.lines().filter_map(|line| line.split_once(':'));
    let (_, value) = fields.find(|(name, _)| name.trim() == key).context(format!("no {key}"))?;
    Ok(value.trim().into())
}

/// The cores that this process may run on.
pub fn cores() -> io::Result<Vec<usize>> {
    let allowed = sched_getaffinity(None)?;
    Ok((0..CpuSet::MAX_CPU).filter(|&core| allowed.is_set(core)).collect())
}

/// Keeps this thread, and those that it starts, on `cores`.
pub fn confine_to(cores: &[usize]) -> io::Result<()> {
    let mut set = CpuSet::new();
    cores.iter().for_each(|&core| set.set(core));
    Ok(sched_setaffinity(None, &set)?)
}

pub fn describe_machine() -> Result<String> {
    let system = rustix::system::uname();
    let processor = field("/proc/cpuinfo", "model name");
    let processor = processor.unwrap_or_else(|_| system.machine().to_string_lossy().into());
    let (cores, release) = (cores()?.len(), system.release().to_string_lossy());
    let load = fs::read_to_string("/proc/loadavg")?;
    let load = load.split(' ').next().unwrap_or_default();
    Ok(format!("{processor}, {cores} cores, Linux {release}, load {load} at the start"))
}
/// The seconds of CPU used by the children that have been waited for, and by theirs.
pub fn children_cpu_time() -> Result<f64> {
    // SAFETY: the struct is all integers, and the call only writes to it.
    let (failed, usage) = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage) != 0, usage)
    };
    ensure!(!failed, io::Error::last_os_error());
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    Ok(seconds(usage.ru_utime) + seconds(usage.ru_stime))
}
