//! Tells apart the hosts that build into one folder.
//!
//! A build takes an unlocked temporary file for the leftover of a killed build. But on
//! some network file systems (NFS with `nolock`, many FUSE mounts) each host sees only
//! its own locks. So temporary names contain a tag, which two builds share only if they
//! see each other's locks, and a build never touches a name with another tag.

use std::path::Path;

use xxhash_rust::xxh3::xxh3_64;

/// The tag of this host's temporary names in `folder`.
pub(crate) fn tag(folder: &Path) -> u64 {
    xxh3_64(&[host_name(), mount_identity(folder).unwrap_or_default()].concat())
}

#[cfg(unix)]
fn host_name() -> Vec<u8> {
    rustix::system::uname().nodename().to_bytes().to_vec()
}

#[cfg(not(unix))]
fn host_name() -> Vec<u8> {
    std::env::var_os("COMPUTERNAME").unwrap_or_default().into_encoded_bytes()
}

/// Identifies the running kernel and its mount of `folder`, which is where local locks
/// are kept. The host name is not enough, as containers on two machines may share one.
///
/// Returns `None` for a local file system. Only one kernel can mount that, and the tag
/// should stay the same after a reboot, so that what a crash left is still found.
#[cfg(target_os = "linux")]
fn mount_identity(folder: &Path) -> Option<Vec<u8>> {
    use std::os::unix::fs::MetadataExt;

    /// The numbers by which `statfs` names common local file systems.
    const LOCAL_FILE_SYSTEMS: [u32; 9] = [
        0x0000_ef53, // ext2, ext3 and ext4
        0x5846_5342, // XFS
        0x9123_683e, // Btrfs
        0x2fc1_2fc1, // ZFS
        0xf2f5_2010, // F2FS
        0x0102_1994, // tmpfs
        0x794c_7630, // overlayfs
        0x0000_4d44, // FAT
        0x2011_bab0, // exFAT
    ];
    let kind = rustix::fs::statfs(folder).map(|file_system| file_system.f_type as u32);
    if kind.is_ok_and(|kind| LOCAL_FILE_SYSTEMS.contains(&kind)) {
        return None;
    }
    let mut identity = std::fs::read("/proc/sys/kernel/random/boot_id").ok()?;
    identity.extend(folder.metadata().ok()?.dev().to_le_bytes());
    Some(identity)
}

#[cfg(not(target_os = "linux"))]
fn mount_identity(_: &Path) -> Option<Vec<u8>> {
    None
}
