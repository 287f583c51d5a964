//! The levels. They differ in speed and in habits, never in what they know.

use std::time::Duration;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Skill {
    Easy,
    #[default]
    Normal,
    Sharp,
    Hard,
    /// These three are the ladder's, for teaching: to be fired at, dodged and peeked at.
    #[value(skip)]
    Target,
    #[value(skip)]
    Sniper,
    #[value(skip)]
    Sentry,
}

#[derive(Clone, Copy, Debug)]
pub struct Habits {
    /// From something coming into sight to the bot's noticing it.
    pub reaction: Duration,
    /// Between two commands.
    pub tempo: Duration,
    /// The furthest that it fires at a rat who is looking at it, and so can dodge.
    pub range_if_watched: u16,
    /// The furthest that it fires at a rat who is not.
    pub range_if_unseen: u16,
    /// How long it goes after a rat that it no longer sees.
    pub persistence: Duration,
    /// The chances that it dodges a missile that it has noticed, peeks before it crosses a
    /// corridor, and lies in wait at a good place.
    pub dodges: f64,
    pub peeks: f64,
    pub ambushes: f64,
    pub attacks: bool,
    /// Or else it stays at its post, and looks each way by turns.
    pub roams: bool,
}

impl Skill {
    pub fn habits(self) -> Habits {
        let ms = Duration::from_millis;
        match self {
            Self::Easy => Habits {
                reaction: ms(1100),
                tempo: ms(380),
                range_if_watched: 14,
                range_if_unseen: 14,
                persistence: ms(2500),
                dodges: 0.15,
                peeks: 0.0,
                ambushes: 0.0,
                attacks: true,
                roams: true,
            },
            Self::Normal => Habits {
                reaction: ms(520),
                tempo: ms(210),
                range_if_watched: 6,
                range_if_unseen: 9,
                persistence: ms(6000),
                dodges: 0.65,
                peeks: 0.2,
                ambushes: 0.08,
                attacks: true,
                roams: true,
            },
            Self::Sharp => Habits {
                reaction: ms(340),
                tempo: ms(155),
                range_if_watched: 4,
                range_if_unseen: 6,
                dodges: 0.85,
                peeks: 0.4,
                ..Self::Normal.habits()
            },
            Self::Target => {
                Habits { attacks: false, roams: false, dodges: 0.0, ..Self::Easy.habits() }
            }
            Self::Sniper => Habits { reaction: ms(450), dodges: 0.0, ..Self::Easy.habits() },
            Self::Sentry => Habits {
                roams: false,
                dodges: 0.0,
                range_if_watched: 30,
                range_if_unseen: 30,
                ..Self::Sharp.habits()
            },
            // As quick as a very good player, and just under the speed limit.
            Self::Hard => Habits {
                reaction: ms(190),
                tempo: ms(105),
                range_if_watched: 3,
                range_if_unseen: 3,
                persistence: ms(10_000),
                dodges: 1.0,
                peeks: 0.6,
                ambushes: 0.12,
                attacks: true,
                roams: true,
            },
        }
    }
}
