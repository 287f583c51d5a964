//! What the side channel tells a player.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use super::HitVerdict;
use crate::game::{Maze, Team, Who};
use crate::rules::{Countdown, Goal, Mode, Round, RoundWinner};

/// News for the player about mazes, chat, rounds and the side channel itself.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SideEvent {
    /// A line of chat.
    Chat {
        /// Who said the line. It may be our own player.
        from: Who,
        /// The line. It has no control characters, so it is safe to print.
        text: String,
    },
    /// Our own line of chat was not sent.
    Unsaid(Unsaid),
    /// We are now in another maze.
    Maze {
        /// The maze.
        maze: Arc<Maze>,
        /// The maze is `classic` only because some player can play no other maze.
        is_fallback: bool,
        /// Our player had chosen a different maze.
        overrules_us: bool,
    },
    /// The match's rounds differ from those that our player chose, or from those played so far.
    #[non_exhaustive]
    Goal {
        /// What ends a round now.
        goal: Goal,
        /// Our player had chosen a different goal.
        overrules_us: bool,
    },
    /// A round has begun, or its winner is known. If a better score is reported late, the event comes
    /// again with the new winner.
    Round(Round),
    /// The mode has changed, or the mode that the match chose cannot be played.
    #[non_exhaustive]
    Mode {
        /// What is played now.
        mode: Mode,
        /// The mode is classic only because some player's client lacks the chosen mode.
        is_fallback: bool,
    },
    /// Some player has an older or different client, so the match does without squeaks, the clues
    /// that show two rats to each other.
    #[non_exhaustive]
    Fallback {
        /// The match does without rounds too.
        lacks_rounds: bool,
    },
    /// After a quiet spell, this player's rat and ours are shown to each other for a moment.
    Squeak(Who),
    /// We are now in this team.
    Team(Team),
    /// The maze, the mode or the rounds are about to change.
    Countdown(Countdown),
    /// We asked to change the match, but only this player, its leader, may do so. It is `None` if we
    /// are not in a match that has a leader.
    NotLeader(Option<Who>),
    /// We hear no side channel from this player, who therefore gets no chat, no rounds and no maze
    /// but `classic`.
    Unheard(Who),
    /// Our chat has not been getting through to this player. We go on trying.
    Unreachable(Who),
    /// Others have this player in the match, but no datagram passes between this player and us.
    OutOfReach(Who),
    /// The side channel has become blocked (`true`), or works again (`false`). It counts as blocked
    /// when not even our own multicasts come back to us.
    Blocked(bool),
    /// The result of a round is final. This event comes at most once for each round, including a
    /// round that nobody won, so use it to count wins. On a bad network it may come during the next
    /// round.
    RoundSettled(Round),
    /// This player has won its third round, and so the set. With teams, several players may win
    /// the set at once.
    SetWon(Who),
    /// A hit does not count, because its victim had tagged its shooter first.
    #[non_exhaustive]
    TooLate {
        /// The player whose hit came too late. It may be our own player.
        shooter: Who,
        /// The player who was quicker. It may be our own player.
        victim: Who,
        /// The time between the two hits.
        margin: Duration,
    },
    /// A shield has stopped a missile, and is broken. The rat that had the shield stays where it is.
    #[non_exhaustive]
    ShieldBroken {
        /// The player who fired the missile. It may be our own player.
        shooter: Who,
        /// The player who had the shield. It may be our own player.
        victim: Who,
    },
}

impl SideEvent {
    /// The event for a hit that came too late or met a shield. There is none for a tag, which the
    /// game's protocol announces, or for a miss.
    pub(crate) fn of_verdict(verdict: HitVerdict, shooter: Who, victim: Who) -> Option<Self> {
        match verdict {
            HitVerdict::TooLate(margin) => Some(Self::TooLate { shooter, victim, margin }),
            HitVerdict::Shield => Some(Self::ShieldBroken { shooter, victim }),
            HitVerdict::Miss | HitVerdict::Tag { .. } => None,
        }
    }
}

/// A sentence for the player.
impl fmt::Display for SideEvent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let overruled =
            |overrules_us: bool| if overrules_us { " Your choice is overruled." } else { "" };
        match self {
            Self::Chat { from, text } => write!(f, "{from}: {text}"),
            Self::Unsaid(reason) => write!(f, "Not sent: {reason}."),
            Self::Maze { maze, is_fallback, overrules_us } => {
                let why = if *is_fallback { ", since a player has no side channel" } else { "" };
                write!(f, "The match's maze is {}{why}.{}", maze.name(), overruled(*overrules_us))
            }
            Self::Goal { goal, overrules_us } if goal.is_endless() => {
                write!(f, "The match has no rounds.{}", overruled(*overrules_us))
            }
            Self::Goal { goal, overrules_us } => {
                write!(f, "The match is played in rounds: {goal}.{}", overruled(*overrules_us))
            }
            // An earlier event has named the winner.
            Self::RoundSettled(Round { number, winner: Some(_), .. }) => {
                write!(f, "The result of round {number} is final.")
            }
            Self::Round(round) | Self::RoundSettled(round) => describe_round(round, f),
            Self::Mode { is_fallback: true, .. } => {
                write!(f, "The rules are classic, since a player's client lacks this mode.")
            }
            Self::Mode { mode, .. } => {
                write!(f, "The mode is {}. {}", mode.name(), mode.definition().summary)
            }
            Self::Fallback { lacks_rounds } => {
                let rounds = if *lacks_rounds { "no rounds, and " } else { "" };
                write!(
                    f,
                    "A player has an older or other client: {rounds}no squeaks to find rats by."
                )
            }
            Self::Squeak(who) => write!(f, "A squeak gives {who} and you away to each other."),
            Self::Team(team) => write!(f, "You play for {team}."),
            Self::Countdown(Countdown { maze, mode, goal, .. }) => {
                write!(f, "Next: {maze}, {}, {goal}.", mode.name())
            }
            Self::NotLeader(Some(who)) => write!(f, "{who} has been here longest, and decides."),
            Self::NotLeader(None) => {
                write!(f, "Only a player in a match with a side channel can change it.")
            }
            Self::Unheard(who) => {
                write!(
                    f,
                    "No side channel is heard from {who}, who gets no chat, rounds or other mazes."
                )
            }
            Self::Unreachable(who) => {
                write!(f, "Chat is not reaching {who}. Is a firewall between you?")
            }
            Self::OutOfReach(who) => {
                write!(
                    f,
                    "{who} is in the match, but cannot be reached from here. You play on without them."
                )
            }
            Self::TooLate { shooter, margin, .. } => {
                write!(f, "{shooter} was {} too late.", describe_margin(*margin))
            }
            Self::ShieldBroken { shooter, victim } => {
                write!(f, "{shooter} broke {victim}'s shield.")
            }
            Self::SetWon(who) => write!(f, "{who} wins the set."),
            Self::Blocked(true) => {
                write!(
                    f,
                    "The side channel is blocked here, so there is no chat, and mazes and rounds are not shared."
                )
            }
            Self::Blocked(false) => write!(f, "The side channel works again."),
        }
    }
}

/// Formats a margin like "0.04 s". A tiny margin is rounded up, so that it never shows as zero.
pub fn describe_margin(margin: Duration) -> String {
    format!("{:.2} s", margin.as_secs_f32().max(0.01))
}

fn describe_round(round: &Round, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let number = round.number;
    match round.outcome {
        None => write!(f, "Round {number}: {}.", round.goal),
        Some(RoundWinner::Player(winner)) => {
            write!(f, "{} wins round {number} with {}.", winner.who, winner.score)
        }
        Some(RoundWinner::Team { team, score, other_score }) => {
            write!(f, "{team} wins round {number}, {score} to {other_score}.")
        }
        Some(RoundWinner::Draw { score }) => write!(f, "Round {number} is a draw at {score}."),
        Some(RoundWinner::Nobody) => {
            write!(f, "Round {number} is void: nobody was left to win it.")
        }
    }
}

/// Why a line of chat was not sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Unsaid {
    /// The node has no side channel.
    #[error("chat needs the side channel, which --strict does without")]
    NoSideChannel,
    /// The node is still searching for a match, or is leaving one.
    #[error("you are not in a match")]
    NotInMatch,
    /// The line is empty.
    #[error("there is nothing to say")]
    Blank,
    /// The line has more than 200 characters.
    #[error("a line holds 200 characters at most")]
    TooLong,
    /// The player has exceeded the limit of twenty lines at once, and then four a second.
    #[error("too many lines in a short time")]
    TooFast,
}
