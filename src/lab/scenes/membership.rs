//! The scenes about who is in the match: `join`, `sleep` and `split`.

use super::{BOTH_PLAY, BY_THE_LETTER, WITH_RECOVERY, explain};
use crate::game::{Direction, Maze, Pose};
use crate::lab::script::Fact::{Alone, Arrived, InMaze, InPhase, Knows, Sent};
use crate::lab::script::Step::{CutLink, MendLink, Sleep, Speed, Start, Until, WaitMillis, Wake};
use crate::lab::script::{Act, Scene, Step};
use crate::lab::setup::Peer::{Alice, Bob};
use crate::lab::setup::{Rulebook, Setup};
use crate::protocol::{Outcome, Phase};

/// The link is cut, so each player founds a match.
const BOTH_FOUND: &[Step] =
    &[CutLink, Start(Alice), WaitMillis(2300), Start(Bob), WaitMillis(10_000)];

pub const JOIN: Scene = Scene {
    name: "join",
    summary: "Asking, founding a match, and being let in",
    suggestion: "Try: cut the link for 12 s. That ends a strict game, but not a default one.",
    free_play: BOTH_PLAY,
    acts: &[
        Act {
            title: "Alice is the first to play",
            setup: BY_THE_LETTER,
            preparation: &[],
            steps: &[
                Start(Alice),
                explain(
                    &[Sent(Alice, "JoinGameRequest", 1)],
                    "protocol/ratpack/search/strict.rs",
                    "Alice starts the game. There is no server to call, so she multicasts: she \
                     sends one datagram to every computer on the LAN, and asks whether anybody is \
                     playing.",
                ),
                Speed(200),
                explain(
                    &[Sent(Alice, "JoinGameRequest", 3)],
                    "protocol/ratpack/backoff.rs",
                    "Silence proves nothing, because a datagram can be lost. So she asks at 0, 1 \
                     and 3 s, and doubles her wait each time. That is exponential backoff.",
                ),
                explain(
                    &[InPhase(Alice, Phase::Playing), Sent(Alice, "LocationStatus", 1)],
                    "protocol/ratpack/session.rs",
                    "After 7 s with no answer she founds a match of her own. From now on she \
                     sends her place and score at least once a second. That is her heartbeat.",
                ),
            ],
        },
        Act {
            title: "Bob joins her",
            setup: BY_THE_LETTER,
            preparation: &[Start(Alice), WaitMillis(8500)],
            steps: &[
                Speed(10),
                Start(Bob),
                explain(
                    &[Sent(Alice, "JoinGameResponse Accept", 1), Alone(Alice)],
                    "protocol/ratpack/play/admission.rs",
                    "Bob asks the same question. Alice accepts him, and says how many are playing, \
                     so that he knows how many answers he must wait for.",
                ),
                explain(
                    &[Knows(Alice), Knows(Bob)],
                    "protocol/ratpack/play/members.rs",
                    "Bob has the one answer that he needs, and plays. His first heartbeat puts \
                     him into Alice's match, and her next one puts her on his screen.",
                ),
            ],
        },
    ],
};

pub const SLEEP: Scene = Scene {
    name: "sleep",
    summary: "A laptop sleeps, and its game ends or goes on",
    suggestion: "Try: L, then let Bob sleep 12 s. By the default rules Alice remembers him.",
    free_play: BOTH_PLAY,
    acts: &[
        Act {
            title: "Both have strict rules: the letter of the specification",
            setup: BY_THE_LETTER,
            preparation: BOTH_PLAY,
            steps: &[
                Sleep(Bob),
                Speed(300),
                explain(
                    &[Alone(Alice)],
                    "protocol/ratpack/play/members.rs",
                    "Bob has closed his laptop. Alice cannot tell that from a crash. Ten seconds \
                     after his last heartbeat she drops him from her match.",
                ),
                Speed(25),
                Wake(Bob),
                explain(
                    &[InPhase(Bob, Phase::Over(Outcome::Stopped))],
                    "protocol/ratpack/session.rs",
                    "Bob wakes and plays on, but Alice no longer knows him. The specification has \
                     her send a ForceStopGame to a stranger, and has him exit. His game is over.",
                ),
            ],
        },
        Act {
            title: "Alice is strict, and Bob has the default rules, with our recovery",
            setup: Setup { rulebooks: [Rulebook::Letter, Rulebook::Recovery], ..BY_THE_LETTER },
            preparation: BOTH_PLAY,
            steps: &[
                WaitMillis(200),
                Sleep(Bob),
                Speed(1000),
                Until(&[Alone(Alice)]),
                Speed(25),
                Wake(Bob),
                explain(
                    &[Arrived(Alice, "ForceStopGame", 1), InPhase(Bob, Phase::Reconnecting)],
                    "protocol/ratpack/recovery/mod.rs",
                    "Again Bob has slept, been dropped, and got a ForceStopGame. He takes it to \
                     mean \"I do not know you\", and does not exit.",
                ),
                explain(
                    &[Sent(Bob, "JoinGameRequest", 1), Knows(Alice), InPhase(Bob, Phase::Playing)],
                    "protocol/ratpack/recovery/introductions.rs",
                    "He introduces himself with an ordinary request to join, under his old id, \
                     and plays on meanwhile. Alice needs no new rule to let him in again.",
                ),
            ],
        },
    ],
};

pub const SPLIT: Scene = Scene {
    name: "split",
    summary: "Two matches with different mazes become one",
    suggestion: "Try: add loss with +, and then mend the link with C.",
    free_play: BOTH_FOUND,
    acts: &[Act {
        title: "A cut link is mended",
        setup: Setup {
            maze: Some(home_made_maze),
            spawns: [Pose::new(1, 1, Direction::East), Pose::new(1, 5, Direction::West)],
            ..WITH_RECOVERY
        },
        preparation: BOTH_FOUND,
        steps: &[
            MendLink,
            explain(
                &[Alone(Alice), Alone(Bob), InMaze(Alice, "cellar"), InMaze(Bob, "classic")],
                "protocol/ratpack/search/patient.rs",
                "The link was cut when Alice and Bob started, so each has founded a match. She \
                 plays in a maze of her own, called cellar, and he in classic. We have just \
                 mended the link.",
            ),
            Speed(25),
            explain(
                &[Knows(Alice), Knows(Bob)],
                "protocol/ratpack/recovery/strangers.rs",
                "Each hears the heartbeat of a stranger, and asks to join that stranger while \
                 playing on. Both accept, so the two are in one match.",
            ),
            explain(
                &[Sent(Bob, "WantMaze", 1)],
                "rules/precedence.rs",
                "Each also sends a beacon, with its match's maze. These differ, and nobody is in \
                 charge. So both apply one rule: a chosen maze beats a default, then the larger \
                 match wins, then the older.",
            ),
            explain(
                &[InMaze(Alice, "cellar"), InMaze(Bob, "cellar"), Knows(Alice), Knows(Bob)],
                "protocol/side/maze_transfer.rs",
                "Alice's maze wins. Bob has asked for it on our side channel (the dotted arrows), \
                 where it is repeated until he acknowledges it. He checks the maze, and moves in.",
            ),
        ],
    }],
};

/// A maze that is not built in, so that Bob has to ask for it.
fn home_made_maze() -> Maze {
    let picture = "#######\n#.....#\n#.#.#.#\n#...#.#\n#.###.#\n#.....#\n#######";
    Maze::parse(picture, "cellar").expect("the scene's test reads it")
}
