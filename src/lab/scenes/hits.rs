//! The scenes about one shot: `tag`, `lag` and `mapan`.

use super::{BOTH_PLAY, BY_THE_LETTER, WITH_RECOVERY, explain};
use crate::game::Side;
use crate::lab::script::Fact::{Arrived, Lost, Misplaces, NeverSent, Score, SeesNoMissile, Sent};
use crate::lab::script::Step::{LoseNext, Press, Speed, Until, WaitMillis};
use crate::lab::script::{Act, Scene};
use crate::lab::setup::Peer::{Alice, Bob};
use crate::lab::setup::Setup;
use crate::node::Command::{Fire, Forward, Turn};
use crate::protocol::Protocol;
use crate::rules::Mode;

/// The missile needs 800 ms to reach Bob. His dodge is 50 ms sooner, and its news 50 ms later.
const DODGE_MILLIS: u64 = 750;

const MAPAN_BY_THE_LETTER: Setup = Setup { protocol: Protocol::Mapan, ..BY_THE_LETTER };

pub const TAG: Scene = Scene {
    name: "tag",
    summary: "An answer is lost, and the tag still pays only once",
    suggestion: "Try: fire, and step with . until the request is on its way. Then press N.",
    free_play: BOTH_PLAY,
    acts: &[Act {
        title: "A shot and its confirmation",
        setup: BY_THE_LETTER,
        preparation: BOTH_PLAY,
        steps: &[
            Speed(30),
            Press(Alice, Fire),
            explain(
                &[Sent(Alice, "MissileStatus #0", 1), Score(Alice, -1)],
                "game/mod.rs",
                "There is no server. Each player's computer, or node, runs its own copy of the \
                 game. Alice fires, which costs her 1 point, and announces her missile as #0.",
            ),
            explain(
                &[Sent(Alice, "TagConfirmationRequest #0", 1), Score(Alice, -1)],
                "protocol/ratpack/claims.rs",
                "The missile hits Bob on Alice's screen. She takes no points yet. She opens a \
                 claim for #0, and asks Bob to confirm the tag.",
            ),
            LoseNext,
            explain(
                &[Lost(Bob, "TagConfirmationResponse #0 Accept"), Score(Bob, -5), Score(Alice, -1)],
                "protocol/ratpack/ledger.rs",
                "It hit on Bob's screen too. He pays 5 points, reappears elsewhere, and notes in \
                 his ledger that #0 is paid for. Now we make the network lose his answer.",
            ),
            explain(
                &[Sent(Alice, "TagConfirmationRequest #0", 2)],
                "protocol/ratpack/backoff.rs",
                "Alice cannot tell whether her question or his answer was lost. After a second \
                 she asks again, with the same number.",
            ),
            explain(
                &[Sent(Bob, "TagConfirmationResponse #0 Accept", 2), Score(Bob, -5)],
                "protocol/ratpack/ledger.rs",
                "Bob finds #0 in his ledger. He has paid already, so he only repeats his answer. \
                 His score stays at -5, however often he is asked.",
            ),
            explain(
                &[Score(Alice, 10), Score(Bob, -5)],
                "protocol/ratpack/claims.rs",
                "The answer closes Alice's claim, and she gains 11 points. Another copy would \
                 find no open claim, and gain nothing. Messages repeat, but #0 counts once.",
            ),
        ],
    }],
};

pub const LAG: Scene = Scene {
    name: "lag",
    summary: "Two screens disagree, and who wins a close call",
    suggestion: "Try: ] for more delay, then walk, and watch yourself on Bob's screen.",
    free_play: BOTH_PLAY,
    acts: &[DODGE_BY_THE_LETTER, DODGE_WITH_RECOVERY, DUEL],
};

const DODGE_BY_THE_LETTER: Act = Act {
    title: "A late dodge, by strict rules: the letter of the specification",
    setup: BY_THE_LETTER,
    preparation: BOTH_PLAY,
    steps: &[
        Speed(30),
        Press(Alice, Fire),
        WaitMillis(DODGE_MILLIS),
        Press(Bob, Turn(Side::Right)),
        Press(Bob, Forward),
        explain(
            &[Sent(Alice, "TagConfirmationRequest", 1), Misplaces(Alice)],
            "game/rivals.rs",
            "Alice fired, and Bob stepped aside at the last moment. That news needs 100 ms, so \
             on her screen he still stands there, and is hit. On his screen he is safe.",
        ),
        Speed(100),
        explain(
            &[Arrived(Bob, "TagConfirmationResponse #0 Reject", 1), Score(Bob, 0)],
            "protocol/ratpack/ledger.rs",
            "By the protocol's specification, both screens must show the hit. Bob waits until the \
             missile has landed on his screen, and rejects the tag. Alice aimed well, and gets \
             nothing.",
        ),
    ],
};

const DODGE_WITH_RECOVERY: Act = Act {
    title: "The same dodge, by the default rules, with which you usually play",
    setup: WITH_RECOVERY,
    preparation: BOTH_PLAY,
    steps: &[
        Speed(30),
        Press(Alice, Fire),
        WaitMillis(DODGE_MILLIS),
        Press(Bob, Turn(Side::Right)),
        Press(Bob, Forward),
        explain(
            &[Sent(Alice, "HitReport #0 at 1,8", 1), Misplaces(Alice)],
            "protocol/side/hits.rs",
            "The screens disagree as before. By default this game also has a side channel (the \
             dotted arrows). There Alice reports where she hit Bob, every 40 ms until he answers.",
        ),
        explain(
            &[Sent(Bob, "TagConfirmationResponse #0 Accept", 1), Score(Bob, -5)],
            "node/trail.rs",
            "Bob checks the report against his own past. He was in the cell 1,8 within the last \
             0.6 s, so he accepts. The shooter wins a close call. Only an earlier dodge would \
             have saved him.",
        ),
    ],
};

const DUEL: Act = Act {
    title: "Both rats hit, in the default mode of play, which is called arcade",
    setup: Setup { mode: Mode::Arcade, ..WITH_RECOVERY },
    preparation: BOTH_PLAY,
    steps: &[
        Speed(30),
        Press(Alice, Fire),
        WaitMillis(40),
        Press(Bob, Fire),
        explain(
            &[Sent(Bob, "HitReport", 1), Sent(Alice, "HitReport", 1)],
            "protocol/side/clock.rs",
            "Alice hits at 0.80 and Bob at 0.84, and their reports cross. Each report carries \
             that time, on a clock that the two share. So both nodes compare the same two \
             numbers.",
        ),
        Speed(10),
        explain(
            &[Sent(Bob, "HitAnswer #0 tag", 1), Score(Bob, -6)],
            "rules/first_hit.rs",
            "Bob saw his own hit before her report arrived. But the report says that hers was \
             earlier, so he accepts the tag.",
        ),
        explain(
            &[Arrived(Alice, "HitAnswer #0 too late", 1), Score(Alice, 10), Score(Bob, -6)],
            "node/judge.rs",
            "Alice has waited to hear that her hit counts, and now tells Bob that his was too \
             late. The earlier hit wins, however long its report takes.",
        ),
    ],
};

pub const MAPAN: Scene = Scene {
    name: "mapan",
    summary: "The same shot in Ma-Pan, where the victim decides",
    suggestion: "Try: add loss with +, and fire. A strict Bob may never see the missile hit.",
    free_play: BOTH_PLAY,
    acts: &[
        Act {
            title: "A hit, by the letter of Ma-Pan",
            setup: MAPAN_BY_THE_LETTER,
            preparation: BOTH_PLAY,
            steps: &[
                Speed(30),
                Press(Alice, Fire),
                explain(
                    &[Sent(Bob, "HIT #0", 1), Score(Bob, 0)],
                    "protocol/mapan/play.rs",
                    "Ma-Pan is the game's other protocol. Alice's KEEPALIVEs say where her \
                     missile #0 is, but she claims nothing. Bob sees it enter his cell, and it is \
                     he who reports the hit.",
                ),
                LoseNext,
                explain(
                    &[Lost(Alice, "HIT-RESPONSE"), Score(Alice, 10), Score(Bob, 0)],
                    "protocol/mapan/hits.rs",
                    "Alice gains 11 points, and notes that Bob is the one victim of #0. We make \
                     the network lose her answer, so Bob has not paid yet.",
                ),
                explain(
                    &[Sent(Bob, "HIT #0", 2), Score(Alice, 10), Score(Bob, -5)],
                    "protocol/mapan/hits.rs",
                    "Bob repeats his HIT. Alice has scored for #0 already, so she only repeats \
                     her answer. Bob pays 5 points when the first answer reaches him.",
                ),
            ],
        },
        Act {
            title: "A late dodge, by the letter of Ma-Pan",
            setup: MAPAN_BY_THE_LETTER,
            preparation: BOTH_PLAY,
            steps: &[
                Speed(30),
                Press(Alice, Fire),
                WaitMillis(DODGE_MILLIS),
                Press(Bob, Turn(Side::Right)),
                Press(Bob, Forward),
                WaitMillis(50),
                explain(
                    &[Misplaces(Alice)],
                    "protocol/mapan/play.rs",
                    "Bob has stepped aside, but the news is still on its way. On Alice's screen \
                     her missile reaches him now.",
                ),
                Speed(100),
                Until(&[SeesNoMissile(Alice)]),
                explain(
                    &[NeverSent(Bob, "HIT"), Score(Bob, 0), Score(Alice, -1)],
                    "protocol/mapan/hits.rs",
                    "The missile has ended at a wall, and Bob has sent no HIT. By the letter of \
                     Ma-Pan only the victim's screen counts, so the dodger wins a close call.",
                ),
            ],
        },
    ],
};
