//! What a server with `--scores` remembers of its guests. `docs/ssh.md` gives the format.

mod file;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};
use tokio::sync::{Notify, watch};
use tokio::task::spawn_blocking;
use tokio::time::sleep;

use self::file::ScoresFile;
use crate::game::Name;
use crate::play::profile::{Change, Saved, StatEvent};
use crate::screens::widgets::top_ten::{self, Ranked};
use crate::util::problem::Problem;

/// As many as fit in the file, whatever their names.
const MAX_PLAYERS: usize = 2000;
/// Between two writes, and so the most that a crash loses.
const SAVING: Duration = Duration::from_secs(1);

#[derive(Debug)]
pub struct Scores {
    /// Its lock makes the last save wait for the one before.
    file: Mutex<ScoresFile>,
    table: Mutex<Table>,
    top_ten: watch::Sender<Vec<Ranked>>,
    has_changed: Notify,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Table {
    /// By the fingerprints of their keys.
    players: BTreeMap<String, Record>,
    /// The key of each guest who is playing. A key that has logged in twice is here twice.
    #[serde(skip)]
    playing: Vec<String>,
}

/// A guest's record stays in the table for as long as this lives.
#[derive(Debug)]
pub struct Visit {
    scores: Arc<Scores>,
    key: String,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct Record {
    rounds_won: u32,
    tags: u32,
    /// In a public room, in seconds since 1970.
    last_seen: Option<u64>,
    /// With the name.
    settings: Saved,
}

impl Scores {
    /// A file that is not a server's scores is refused, and left as it is.
    pub fn open(path: PathBuf) -> Result<Self, Problem> {
        let (file, table) = ScoresFile::open::<Table>(path)?;
        let top_ten = watch::Sender::new(table.top_ten());
        Ok(Self { file: file.into(), table: table.into(), top_ten, has_changed: Notify::new() })
    }

    /// Gives the settings of the guest with `key`. A new guest is called by its `login`.
    pub fn arrive(self: &Arc<Self>, key: &str, login: Name) -> (Visit, Saved) {
        let mut table = self.lock();
        table.playing.push(key.to_owned());
        let mut settings = Saved::default();
        if table.make_room_for(key) {
            let record = table.players.entry(key.to_owned()).or_default();
            record.settings.name.get_or_insert_with(|| login.to_string());
            settings = record.settings.clone();
        }
        // The guest who made room, or one who had no name, may have been in the top ten.
        self.top_ten.send_replace(table.top_ten());
        self.has_changed.notify_one();
        (Visit { scores: Arc::clone(self), key: key.to_owned() }, settings)
    }

    /// Only what happens in a public room counts.
    pub fn take(&self, key: &str, change: Change, is_public: bool) {
        let count = |it: &mut u32| *it = it.saturating_add(1);
        match change {
            Change::Setting(newer) => self.change(key, |it| it.settings.merge(newer)),
            Change::Stat(_) if !is_public => {}
            Change::Stat(StatEvent::RoundWon) => self.change(key, |it| count(&mut it.rounds_won)),
            Change::Stat(StatEvent::Tag { victim, .. }) if !victim.is_bot() => {
                self.change(key, |it| count(&mut it.tags))
            }
            Change::Stat(_) => {}
        }
    }

    pub fn see(&self, key: &str, time: SystemTime) {
        self.change(key, |it| it.last_seen = Some(seconds(time)));
    }

    /// Who was last here, other than the guest with `key`, and when.
    pub fn last_visit(&self, key: Option<&str>, time: SystemTime) -> Option<String> {
        let table = self.lock();
        let others = table.players.iter().filter(|it| Some(it.0.as_str()) != key);
        let (seen, record) =
            others.filter_map(|(_, it)| Some((it.last_seen?, it))).max_by_key(|it| it.0)?;
        Some(format!(
            "{} was last here, {}.",
            record.name(),
            ago(seconds(time).saturating_sub(seen))
        ))
    }

    pub fn top_ten(&self) -> watch::Receiver<Vec<Ranked>> {
        self.top_ten.subscribe()
    }

    pub fn top_ten_as_text(&self) -> String {
        match &self.top_ten.borrow()[..] {
            [] => "Nobody has won a round or tagged a person yet.\n".to_owned(),
            players => top_ten::lines(players, 48).join("\n") + "\n",
        }
    }

    /// Runs until it is dropped. A save that fails is tried again until it works, and `log` is told
    /// once of the failure and once of its end.
    pub async fn keep_saved(self: Arc<Self>, log: impl Fn(String)) {
        let mut is_failing = false;
        loop {
            // The first save shows whether the disk was full at the start.
            let result = Arc::clone(&self).save().await;
            match &result {
                Err(reason) if !is_failing => log(format!("{reason}. The server keeps trying.")),
                Ok(()) if is_failing => log("The scores are saved again.".to_owned()),
                _ => {}
            }
            is_failing = result.is_err();
            sleep(SAVING).await;
            if !is_failing {
                self.has_changed.notified().await;
            }
        }
    }

    pub async fn save(self: Arc<Self>) -> Result<(), String> {
        let write = move || {
            let mut file = self.file.lock().expect("nothing panics while it holds the lock");
            let table = self.lock().clone();
            let result = file.write(&table);
            result.map_err(|error| {
                format!("Cannot save the scores to {}: {error}", file.path.display())
            })
        };
        spawn_blocking(write).await.unwrap_or_else(|error| Err(error.to_string()))
    }

    /// A guest for whom the table had no room has no record to change.
    fn change(&self, key: &str, change: impl FnOnce(&mut Record)) {
        let mut table = self.lock();
        let Some(record) = table.players.get_mut(key) else { return };
        let before = (record.merit(), record.name());
        change(record);
        if (record.merit(), record.name()) != before {
            self.top_ten.send_replace(table.top_ten());
        }
        self.has_changed.notify_one();
    }

    fn lock(&self) -> MutexGuard<'_, Table> {
        self.table.lock().expect("nothing panics while it holds the lock")
    }
}

impl Drop for Visit {
    fn drop(&mut self) {
        let playing = &mut self.scores.lock().playing;
        if let Some(index) = playing.iter().position(|key| *key == self.key) {
            playing.swap_remove(index);
        }
    }
}

impl Table {
    /// A full table forgets the guest with least to lose, but nobody who is playing. Says whether
    /// there is now a place for `key`.
    fn make_room_for(&mut self, key: &str) -> bool {
        if self.players.len() < MAX_PLAYERS || self.players.contains_key(key) {
            return true;
        }
        let playing = BTreeSet::from_iter(&self.playing);
        let away = self.players.iter().filter(|(key, _)| !playing.contains(key));
        let least = away.min_by_key(|(_, record)| (record.merit(), record.last_seen));
        let Some(least) = least.map(|(key, _)| key.clone()) else { return false };
        self.players.remove(&least);
        true
    }

    fn top_ten(&self) -> Vec<Ranked> {
        let mut best = Vec::from_iter(self.players.values().filter(|it| it.merit() > (0, 0)));
        best.sort_by_key(|it| Reverse(it.merit()));
        let ranked =
            |it: &&Record| Ranked { name: it.name(), rounds_won: it.rounds_won, tags: it.tags };
        best.iter().take(10).map(ranked).collect()
    }
}

impl Record {
    fn merit(&self) -> (u32, u32) {
        (self.rounds_won, self.tags)
    }

    fn name(&self) -> Name {
        Name::new(self.settings.name.as_deref().unwrap_or_default())
    }
}

fn seconds(time: SystemTime) -> u64 {
    time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_secs()
}

fn ago(seconds: u64) -> String {
    let units = [(86_400, "day"), (3600, "hour"), (60, "minute")];
    match units.into_iter().map(|(length, unit)| (seconds / length, unit)).find(|it| it.0 > 0) {
        None => "a moment ago".to_owned(),
        Some((1, unit)) => format!("1 {unit} ago"),
        Some((count, unit)) => format!("{count} {unit}s ago"),
    }
}

#[cfg(test)]
mod tests;
