//! The file that lets a player come back after a crash. `docs/internals/recovery.md` gives its format.
//!
//! A living player holds a lock on its file, and one that leaves removes it. So a file that is
//! there and not locked was left by a crash. Any failure here only loses that convenience.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::net::SocketAddrV4;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use tokio::sync::watch;
use tokio::task::spawn_blocking;
use tracing::warn;

use crate::game::{MissileId, Name, PlayerId};
use crate::node::{Checkpoint, NodeConfig};
use crate::play::folders;
use crate::rules::{ROUNDS_TO_WIN, RoundId, Wins};

const VERSION: u32 = 1;
/// So many players of one name, in one match, can each have a file on one machine.
const SLOTS: usize = 8;
/// No match lasts this long without a shot, so an older file is of no use to anybody.
const OUTDATED: Duration = Duration::from_secs(24 * 60 * 60);
/// Three times what 63 rivals take.
const LONGEST_FILE: u64 = 8192;

#[derive(Debug)]
pub struct StateFile {
    file: File,
    path: PathBuf,
    /// What a crash left in it.
    pub left: Option<Checkpoint>,
    /// In an invited match: what our key follows from, together with the code.
    pub seed: Option<u128>,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u32,
    id: String,
    sequence: u32,
    next_missile: u32,
    score: i32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    lives: Option<u8>,
    #[serde(default)]
    tags: u16,
    rivals: Vec<String>,
    /// The number of the match's charter, and of the round.
    round: Option<(u32, u32)>,
    /// The founder of the match, and the numbers of the rounds that were won in the present set.
    #[serde(default)]
    wins: (u32, Vec<u32>),
    #[serde(default, skip_serializing_if = "Option::is_none")]
    seed: Option<String>,
}

impl StateFile {
    /// Locks a file for this player in the match on `group`.
    pub fn on_lan(node: &NodeConfig, group: SocketAddrV4) -> Option<Self> {
        Self::claim(&format!("{}-{}-{}", node.protocol.name(), group.ip(), group.port()), node.name)
    }

    /// The same for the invited match with this `tag`.
    #[cfg(feature = "internet")]
    pub fn by_invite(tag: &str, name: Name) -> Option<Self> {
        let file = Self::claim(&format!("invite-{tag}"), name)?;
        Some(Self { seed: file.seed.or_else(|| Some(rand::random())), ..file })
    }

    fn claim(place: &str, name: Name) -> Option<Self> {
        let folder = folders::state()?.join("resume");
        // In hexadecimal, any name is a file's name on any system.
        let name: String = name.as_str().bytes().map(|byte| format!("{byte:02x}")).collect();
        let stem = format!("{place}-{name}");
        Self::claim_in(&folder, &stem)
            .inspect_err(|error| {
                warn!("a crash will lose the score: {}: {error}", folder.display())
            })
            .ok()
    }

    fn claim_in(folder: &Path, stem: &str) -> io::Result<Self> {
        fs::create_dir_all(folder)?;
        remove_outdated(folder)?;
        let mut paths: Vec<PathBuf> =
            (0..SLOTS).map(|slot| folder.join(format!("{stem}-{slot}.json"))).collect();
        paths.sort_by_key(|path| !fs::metadata(path).is_ok_and(|it| it.len() > 0));
        for path in paths {
            let mut options = File::options();
            // The seed is half of a key.
            #[cfg(unix)]
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
            let file = options.read(true).write(true).create(true).truncate(false).open(&path)?;
            if file.try_lock().is_ok() {
                let (left, seed) = read(&file).unzip();
                return Ok(Self { file, path, left, seed: seed.flatten() });
            }
        }
        Err(io::Error::other("every file for this name is locked"))
    }

    /// Writes each checkpoint, and removes the file when the player leaves.
    pub async fn keep(mut self, mut checkpoints: watch::Receiver<Option<Checkpoint>>) {
        while checkpoints.changed().await.is_ok() {
            let Some(checkpoint) = checkpoints.borrow_and_update().clone() else {
                // It is unlocked as it is closed, and must be gone by then.
                let _ =
                    spawn_blocking(move || fs::remove_file(&self.path).map(|()| drop(self))).await;
                return;
            };
            // A slow disk must not delay a heartbeat.
            let written = spawn_blocking(move || (self.write(&checkpoint), self)).await;
            let Ok((result, file)) = written else { return };
            self = file;
            if let Err(error) = result {
                warn!("a crash will lose the score: {}: {error}", self.path.display());
            }
        }
    }

    /// In place, since a new file would not have our lock. Only the first line counts, so a crash
    /// before the rest is cut off does no harm.
    fn write(&mut self, checkpoint: &Checkpoint) -> io::Result<()> {
        let stored = Stored { seed: self.seed.map(|it| format!("{it:x}")), ..checkpoint.into() };
        let line = serde_json::to_string(&stored)? + "\n";
        self.file.rewind()?;
        self.file.write_all(line.as_bytes())?;
        self.file.set_len(line.len() as u64)
    }
}

fn read(file: &File) -> Option<(Checkpoint, Option<u128>)> {
    let line = BufReader::new(file.take(LONGEST_FILE)).lines().next()?.ok()?;
    let stored = serde_json::from_str::<Stored>(&line).ok().filter(|it| it.version == VERSION)?;
    let id = |text: &String| u128::from_str_radix(text, 16).ok().map(PlayerId);
    let (founder, mut rounds) = stored.wins;
    rounds.truncate(ROUNDS_TO_WIN.into());
    let checkpoint = Checkpoint {
        id: id(&stored.id)?,
        sequence: stored.sequence,
        next_missile: MissileId(stored.next_missile),
        score: stored.score,
        lives: stored.lives,
        tags: stored.tags,
        rivals: stored.rivals.iter().map(id).collect::<Option<_>>()?,
        round: stored.round.map(|(charter, number)| RoundId { charter, number }),
        wins: Wins { founder, rounds },
    };
    Some((checkpoint, stored.seed.and_then(|it| u128::from_str_radix(&it, 16).ok())))
}

fn remove_outdated(folder: &Path) -> io::Result<()> {
    for entry in fs::read_dir(folder)?.flatten() {
        let age = entry.metadata().ok().and_then(|it| it.modified().ok()?.elapsed().ok());
        if age.is_some_and(|age| age > OUTDATED)
            && File::open(entry.path()).is_ok_and(|file| file.try_lock().is_ok())
        {
            let _ = fs::remove_file(entry.path());
        }
    }
    Ok(())
}

impl From<&Checkpoint> for Stored {
    fn from(checkpoint: &Checkpoint) -> Self {
        let text = |id: &PlayerId| format!("{:x}", id.0);
        Self {
            version: VERSION,
            id: text(&checkpoint.id),
            sequence: checkpoint.sequence,
            next_missile: checkpoint.next_missile.0,
            score: checkpoint.score,
            lives: checkpoint.lives,
            tags: checkpoint.tags,
            rivals: checkpoint.rivals.iter().map(text).collect(),
            round: checkpoint.round.map(|round| (round.charter, round.number)),
            wins: (checkpoint.wins.founder, checkpoint.wins.rounds.clone()),
            seed: None,
        }
    }
}
