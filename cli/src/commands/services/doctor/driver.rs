//! What is the matter with the kernel driver.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

use binderkit::{ErrorKind, Runtime};

use super::finding::{Ailment, Finding, PATIENCE};

const WITHOUT_IT: &str = "`local:` addresses need no driver";

pub(super) fn usual_device() -> PathBuf {
    let usual = ["/dev/binder", "/dev/binderfs/binder"].map(Path::new);
    usual.into_iter().find(|device| device.exists()).unwrap_or(usual[0]).into()
}

/// `proc` is where procfs is mounted.
pub(super) fn examine(device: &Path, proc: &Path) -> Finding {
    let name = device.display();
    let found = fs::metadata(device).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => absence(device, proc),
        _ => Ailment::new(format!("{name}: {error}"), "check the folders on the way to it"),
    })?;
    if !found.file_type().is_char_device() {
        return Err(Ailment::new(
            format!("{name} is not a device"),
            "name the device with --driver",
        ));
    }
    if let Err(error) = File::options().read(true).write(true).open(device) {
        let (mode, owner, group) = (found.mode() & 0o777, found.uid(), found.gid());
        let cause =
            format!("{name} (mode {mode:o}, uid {owner}, gid {group}) does not open: {error}");
        return Err(match error.kind() {
            io::ErrorKind::PermissionDenied => {
                Ailment::new(cause, format!("join its group, or run `sudo chmod 666 {name}`"))
            }
            _ => absence(device, proc),
        });
    }
    call_manager(device)
}

fn call_manager(device: &Path) -> Finding {
    let name = device.display();
    let mut address = OsString::from("kernel:");
    address.push(device);
    let runtime = Runtime::builder().address(address).timeout(PATIENCE).build();
    let runtime =
        runtime.map_err(|error| Ailment::new(error, "check that it is a binder device"))?;
    match runtime.services().list() {
        Ok(names) => Ok(format!("{name} has a context manager; services: {}", names.len())),
        Err(error) if error.kind() == ErrorKind::Unreachable => Err(Ailment::new(
            format!("{name} works, but has no context manager"),
            format!("run `binderkit servicemanager --address kernel:{name}`"),
        )),
        Err(error) => {
            Err(Ailment::new(error, "give the manager's Android release with --api-level"))
        }
    }
}

/// Why there is no such device.
fn absence(device: &Path, proc: &Path) -> Ailment {
    let name = device.display();
    let read = |file| fs::read_to_string(proc.join(file)).unwrap_or_default();
    let mounts = read("mounts");
    let binderfs = mounts.lines().find_map(|line| match line.split(' ').collect::<Vec<_>>()[..] {
        [_, folder, "binder", ..] => Some(folder),
        _ => None,
    });
    if let Some(folder) = binderfs {
        let nodes = fs::read_dir(folder).into_iter().flatten().flatten();
        let is_device =
            |node: &fs::DirEntry| node.file_name() != "binder-control" && !node.path().is_dir();
        return match nodes.filter(is_device).map(|node| node.path()).min() {
            Some(other) => {
                Ailment::new(format!("{name} does not exist"), format!("use {}", other.display()))
            }
            None => Ailment::new(
                format!("binderfs at {folder} has only its control node"),
                format!(
                    "add a device with BINDER_CTL_ADD, or load binder_linux with devices=binder; {WITHOUT_IT}"
                ),
            ),
        };
    }
    let lists_binder = |file| read(file).split_whitespace().any(|word| word == "binder");
    if lists_binder("filesystems") {
        let remedy =
            "run `sudo mkdir -p /dev/binderfs && sudo mount -t binder binder /dev/binderfs`";
        Ailment::new(
            "the kernel has binderfs, but it is not mounted",
            format!("{remedy}; {WITHOUT_IT}"),
        )
    } else if lists_binder("misc") {
        let cause = format!("the driver is loaded, but {name} does not lead to it");
        Ailment::new(cause, format!("in a container, pass /dev/binder in; {WITHOUT_IT}"))
    } else {
        let remedy =
            "run `sudo modprobe binder_linux devices=binder`, if the kernel has that module";
        Ailment::new("no binder module is loaded", format!("{remedy}; {WITHOUT_IT}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_device_is_traced_to_its_cause() {
        let scratch = tempfile::tempdir().unwrap();
        let (proc, binderfs) = (scratch.path(), scratch.path().join("binderfs"));
        let ailment = || examine(&scratch.path().join("binder"), proc).unwrap_err();
        assert_eq!(ailment().cause, "no binder module is loaded");

        fs::write(proc.join("misc"), "122 binder\n").unwrap();
        assert!(ailment().cause.starts_with("the driver is loaded"));

        fs::write(proc.join("filesystems"), "\text4\nnodev\tbinder\n").unwrap();
        assert!(ailment().remedy.contains("mount -t binder"));

        fs::create_dir_all(binderfs.join("features")).unwrap();
        fs::write(binderfs.join("binder-control"), "").unwrap();
        fs::write(proc.join("mounts"), format!("binder {} binder rw 0 0\n", binderfs.display()))
            .unwrap();
        assert!(ailment().cause.ends_with("has only its control node"));

        fs::write(binderfs.join("anbox"), "").unwrap();
        assert!(ailment().remedy.ends_with("binderfs/anbox"));
    }
}
