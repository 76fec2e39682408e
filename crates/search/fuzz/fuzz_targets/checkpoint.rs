//! Any file is refused or resumed from, without a panic or a hang.
//!
//! The target saves real searches into its corpus. It mends each input's header and checksum, or few would get past
//! them. Saving syncs the disk, so let `TMPDIR` be in memory.

#![no_main]

mod specimens;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::Duration;

use search::Limits;
use search::parallel::{Checkpoint, Parallelism};
use specimens::SPECIMENS;

/// The magic, the version and the fingerprint.
const IDENTITY: usize = 48;

fn scratch() -> PathBuf {
    std::env::temp_dir().join(format!("treillis-fuzz-{}", std::process::id()))
}

fn resume(kind: usize, nodes: u64) {
    let parallelism = Parallelism::new().with_checkpoint(Checkpoint::new(scratch()));
    let _ = SPECIMENS[kind].1(
        &parallelism,
        &Limits::new().with_nodes(nodes).with_time(Duration::from_millis(200)),
    );
}

static IDENTITIES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus/checkpoint");
    fs::create_dir_all(&corpus).unwrap();
    let identity = |kind: usize| {
        let _ = fs::remove_file(scratch());
        for nodes in [1, 4, 16, 64] {
            resume(kind, nodes);
            fs::copy(scratch(), corpus.join(format!("{}-{nodes}", SPECIMENS[kind].0))).unwrap();
        }
        fs::read(scratch()).unwrap()[..IDENTITY].to_vec()
    };
    (0..SPECIMENS.len()).map(identity).collect()
});

libfuzzer_sys::fuzz_target!(init: LazyLock::force(&IDENTITIES), |bytes: &[u8]| {
    let own = IDENTITIES.iter().position(|identity| bytes.starts_with(identity));
    let (kind, mut file) = (own.unwrap_or(bytes.len() % SPECIMENS.len()), bytes.to_vec());
    if file.len() >= IDENTITY + 8 && file.starts_with(&IDENTITIES[kind][..24]) {
        file[..IDENTITY].copy_from_slice(&IDENTITIES[kind]);
        file.truncate(file.len() - 8);
        file.extend(xxhash_rust::xxh64::xxh64(&file, 0).to_le_bytes());
    }
    fs::write(scratch(), file).unwrap();
    resume(kind, 8);
    fs::remove_file(scratch()).unwrap();
});
