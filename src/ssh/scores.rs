//! What a server with `--scores` remembers of its guests. `docs/ssh.md` gives the format.

mod file;

use std::cmp::Reverse;
use std::collections::BTreeMap;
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
use crate::problem::Problem;
use crate::screens::widgets::top_ten::{self, Ranked};

/// As many as fit in the file, whatever their names. Then the one with least to lose goes.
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

    /// The settings of the guest with `key`. A new one is called by its `login`.
    pub fn settings(&self, key: &str, login: Name) -> Saved {
        self.change(key, |it| {
            it.settings.name.get_or_insert_with(|| login.to_string());
            it.settings.clone()
        })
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

    fn change<T>(&self, key: &str, change: impl FnOnce(&mut Record) -> T) -> T {
        let mut table = self.lock();
        if table.players.len() >= MAX_PLAYERS && !table.players.contains_key(key) {
            let least = table.players.iter().min_by_key(|(_, it)| (it.merit(), it.last_seen));
            let least = least.map(|it| it.0.clone()).unwrap_or_default();
            table.players.remove(&least);
        }
        let record = table.players.entry(key.to_owned()).or_default();
        let before = (record.merit(), record.name());
        let result = change(record);
        if (record.merit(), record.name()) != before {
            self.top_ten.send_replace(table.top_ten());
        }
        self.has_changed.notify_one();
        result
    }

    fn lock(&self) -> MutexGuard<'_, Table> {
        self.table.lock().expect("nothing panics while it holds the lock")
    }
}

impl Table {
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
