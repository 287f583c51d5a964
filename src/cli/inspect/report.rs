//! `inspect --report`: a referee for each match, and its findings as text or JSON.

use std::io::{self, Write};
use std::sync::Arc;
use std::time::Duration;

use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use crate::game::{Maze, Name, Who};
use crate::net::Packet;
use crate::observer::json::{self, seconds};
use crate::observer::{Content, Finding, Referee, Statistics, Venue};
use crate::util::queue::Bounded;

const MAX_MATCHES: usize = 16;

#[derive(Debug)]
pub struct Report {
    maze: Option<Arc<Maze>>,
    referees: Vec<Referee>,
    /// The latest of the side channel, for a referee who has yet to be called.
    earlier: Bounded<(Duration, Packet, Content), 64>,
}

impl Report {
    pub fn new(maze: Option<Arc<Maze>>) -> Self {
        Self { maze, referees: Vec::new(), earlier: Bounded::default() }
    }

    pub fn handle(&mut self, time: Duration, packet: &Packet, content: &Content) {
        match content.protocol() {
            None => _ = self.earlier.push((time, packet.clone(), content.clone())),
            Some(_)
                if self.referees.len() == MAX_MATCHES
                    || self.referees.iter().any(|it| it.venue.group == packet.to) => {}
            Some(protocol) => {
                let mut referee =
                    Referee::new(Venue { group: packet.to, protocol }, self.maze.clone());
                self.earlier
                    .iter()
                    .for_each(|(time, packet, content)| referee.handle(*time, packet, content));
                self.referees.push(referee);
            }
        }
        self.referees.iter_mut().for_each(|referee| referee.handle(time, packet, content));
    }

    pub fn write(self, is_json: bool, output: &mut impl Write) -> io::Result<()> {
        if self.referees.is_empty() && !is_json {
            writeln!(output, "No match was heard.")?;
        }
        for referee in self.referees {
            let venue = referee.venue;
            let (players, findings, unlisted) = referee.finish();
            let verdict = Verdict { venue, players, findings, unlisted };
            if is_json { writeln!(output, "{}", verdict.json())? } else { verdict.write(output)? }
        }
        Ok(())
    }
}

struct Verdict {
    venue: Venue,
    players: Vec<Statistics>,
    findings: Vec<Finding>,
    unlisted: u64,
}

impl Verdict {
    fn culprit(&self, finding: &Finding) -> Option<Who> {
        let id = finding.player?;
        Some(
            self.players
                .iter()
                .map(|it| it.who)
                .find(|who| who.id == id)
                .unwrap_or(Who { id, name: Name::default() }),
        )
    }

    fn json(&self) -> Value {
        let player = |it: &Statistics| {
            let figures = json!({
                "score": it.score,
                "shots": it.shots,
                "tags": it.tags,
                "tagged": it.tagged,
                "accuracy": share(it.tags, it.shots),
                "datagrams": it.received,
                "lost": it.lost,
                "loss": share(it.lost, it.received + it.lost),
            });
            json::merge([json::who(it.who), figures])
        };
        let departure = |it: &Finding| json!({"time": seconds(it.time), "player": self.culprit(it).map(json::who), "kind": it.departure.kind(), "message": it.departure.to_string()});
        json!({
            "protocol": self.venue.protocol.name(),
            "group": self.venue.group.ip().to_string(),
            "port": self.venue.group.port(),
            "players": self.players.iter().map(player).collect::<Value>(),
            "departures": self.findings.iter().map(departure).collect::<Value>(),
            "unlisted_departures": self.unlisted,
        })
    }

    fn write(&self, output: &mut impl Write) -> io::Result<()> {
        let width = self
            .players
            .iter()
            .map(|it| json::name(it.who).width())
            .fold("player".len(), usize::max);
        let padded = |name: String| name.clone() + &" ".repeat(width.saturating_sub(name.width()));
        let percent =
            |share: Option<f64>| share.map_or("-".to_owned(), |it| format!("{:.1}%", 100.0 * it));
        writeln!(output, "{} on {}\n", self.venue.protocol.name(), self.venue.group)?;
        writeln!(
            output,
            "{:width$}  id        score  shots  tags  accuracy  tagged  datagrams  lost    loss",
            "player"
        )?;
        for it in &self.players {
            writeln!(
                output,
                "{}  {:.8}  {:>5}  {:5}  {:4}  {:>8}  {:6}  {:9}  {:4}  {:>6}",
                padded(json::name(it.who)),
                it.who.id.to_string(),
                it.score.map_or("-".to_owned(), |score| score.to_string()),
                it.shots,
                it.tags,
                percent(share(it.tags, it.shots)),
                it.tagged,
                it.received,
                it.lost,
                percent(share(it.lost, it.received + it.lost)),
            )?;
        }
        match self.findings.len() as u64 + self.unlisted {
            0 => writeln!(output, "\nNo departure from the specification.")?,
            count => writeln!(output, "\nDepartures from the specification: {count}")?,
        }
        for finding in &self.findings {
            let name = padded(self.culprit(finding).map(json::name).unwrap_or_default());
            writeln!(output, "{:10.3}  {name}  {}", finding.time.as_secs_f64(), finding.departure)?;
        }
        if self.unlisted > 0 {
            writeln!(output, "and {} more", self.unlisted)?;
        }
        Ok(())
    }
}

fn share(part: u64, whole: u64) -> Option<f64> {
    (whole > 0).then(|| part as f64 / whole as f64)
}
