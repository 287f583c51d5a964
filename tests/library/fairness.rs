//! A hit is a hit: 1,000 simulated shots for each row of the table in `docs/internals/hits.md`. With
//! `--nocapture` each prints what it counted.

use std::time::Duration;

use crate::support::rig::corridor;
use crate::support::sim::{LinkQuality, Sim, millis, secs};
use mazewar::Direction::{East, North, South, West};
use mazewar::{Cell, Command, GameEvent, Pose, Protocol};
use rand::RngExt;

const SHOTS: u64 = 1000;
const SHOOTER: usize = 0;
const VICTIM: usize = 1;
const PROTOCOLS: [Protocol; 2] = [Protocol::Ratpack, Protocol::Mapan];

/// What the two players saw of one shot.
#[derive(Debug, Default)]
struct Shot {
    /// When the missile and the victim first shared a cell on the shooter's screen.
    impact: Option<Duration>,
    was_hit_on_victims_screen: bool,
    /// When the later of the two showed the tag.
    tagged: Option<Duration>,
}

/// Two players who have met, and have been on a link of this `quality` for a while.
fn duel(protocol: Protocol, seed: u64, quality: LinkQuality, poses: [Pose; 2]) -> Sim {
    let mut sim = Sim::new(seed, LinkQuality::LAN);
    sim.protocol = protocol;
    for pose in poses {
        let mut config = sim.config(false);
        config.spawn = Some(pose);
        sim.start(config);
        sim.press(SHOOTER, Command::Found);
    }
    sim.within(secs(4), Sim::is_one_match);
    sim.run_for(millis(100));
    sim.network.quality = quality;
    let wait = millis(sim.rng.random_range(1000..2000));
    sim.run_for(wait);
    sim
}

/// Fires north, while the victim steps forward at each of `steps`. Checks what must always hold.
fn shoot(sim: &mut Sim, steps: &[Duration]) -> Shot {
    let (fired, from) = (sim.now(), sim.hosts[SHOOTER].snapshot().pose.cell);
    let mut shot = Shot::default();
    sim.press(SHOOTER, Command::Fire);
    for (nth, &until) in steps.iter().chain([&secs(4)]).enumerate() {
        while sim.step(fired + until) {
            shot.look(sim, fired, from);
        }
        if nth < steps.len() {
            sim.press(VICTIM, Command::Forward);
            shot.look(sim, fired, from);
        }
    }
    sim.network.quality = LinkQuality::LAN;
    sim.run_for(secs(8));

    let [by_shooter, by_victim] = [SHOOTER, VICTIM].map(|host| tags(sim, host));
    assert!(
        by_shooter.len() <= 1 && by_victim.len() == by_shooter.len(),
        "{by_shooter:?} {by_victim:?}"
    );
    shot.tagged = by_shooter.first().copied().max(by_victim.first().copied());
    let was_clear = shot.impact.is_none() && !shot.was_hit_on_victims_screen;
    assert!(
        !(was_clear && shot.tagged.is_some()),
        "a rat that was clear on both screens was tagged"
    );
    let expected = if shot.tagged.is_some() { [10, -5] } else { [-1, 0] };
    for (host, other) in [(SHOOTER, VICTIM), (VICTIM, SHOOTER)] {
        let scores: Vec<i32> = sim.hosts[host].snapshot().players().map(|it| it.score).collect();
        assert_eq!(scores, [expected[host], expected[other]]);
    }
    shot
}

fn tags(sim: &Sim, host: usize) -> Vec<Duration> {
    let events = sim.hosts[host].events.iter();
    events.filter(|(_, it)| matches!(it, GameEvent::Tag { .. })).map(|(at, _)| *at).collect()
}

impl Shot {
    fn look(&mut self, sim: &Sim, fired: Duration, from: Cell) {
        if !tags(sim, VICTIM).is_empty() {
            return;
        }
        // A missile that hits may vanish in the same instant, so its place is worked out.
        let flown = ((sim.now() - fired).as_millis() / 200) as u16;
        let missile = Cell::new(from.x + flown, from.y);
        let [shooter, victim] = [SHOOTER, VICTIM].map(|host| sim.hosts[host].snapshot());
        if shooter.rivals[0].pose.is_some_and(|pose| pose.cell == missile) {
            self.impact.get_or_insert(sim.now());
        }
        self.was_hit_on_victims_screen |=
            victim.missiles.iter().any(|it| it.pose.cell == victim.pose.cell);
    }
}

#[test]
#[ignore = "slow"]
fn through_30_percent_loss_both_show_the_tag_within_a_second() {
    for protocol in PROTOCOLS {
        for (range, from, to) in [("point blank", 8, 9), ("mid range", 8, 14), ("wall", 27, 30)] {
            let poses = [corridor(from, North), corridor(to, South)];
            let is_prompt = |&seed: &u64| {
                let shot = shoot(&mut duel(protocol, seed, LinkQuality::LOSSY, poses), &[]);
                shot.impact.zip(shot.tagged).is_some_and(|(hit, tag)| tag - hit <= secs(1))
            };
            let prompt = (0..SHOTS).filter(is_prompt).count();
            println!("{protocol:?}, {range}: {prompt} of {SHOTS} within 1 s");
            assert!(prompt >= 995);
        }
    }
}

/// The missile enters the crossing at x = 14 after 800 ms.
fn moving_victims() -> [(&'static str, Pose, usize); 4] {
    [
        ("crosses", Pose::new(14, 7, West), 2),
        ("dodges", corridor(14, East), 1),
        ("flees", corridor(12, North), 4),
        ("charges", corridor(17, South), 5),
    ]
}

fn shoot_at_mover(
    protocol: Protocol,
    seed: u64,
    quality: LinkQuality,
    pose: Pose,
    steps: usize,
) -> Shot {
    let mut sim = duel(protocol, seed, quality, [corridor(10, North), pose]);
    let mut at = millis(sim.rng.random_range(0..900));
    let mut next_step = |_| {
        at += millis(sim.rng.random_range(100..300));
        at
    };
    let steps: Vec<Duration> = (0..steps).map(&mut next_step).collect();
    shoot(&mut sim, &steps)
}

#[test]
#[ignore = "slow"]
fn at_200_ms_a_hit_that_the_shooter_saw_counts() {
    for protocol in PROTOCOLS {
        for (manner, pose, steps) in moving_victims() {
            let shots =
                (0..).map(|seed| shoot_at_mover(protocol, seed, LinkQuality::FAR, pose, steps));
            let seen = shots.filter(|shot| shot.impact.is_some()).take(SHOTS as usize);
            let counted = seen.filter(|shot| shot.tagged.is_some()).count();
            println!("{protocol:?}, the victim {manner}: {counted} of {SHOTS} count");
            assert!(counted >= 950);
        }
    }
}

#[test]
#[ignore = "slow"]
fn on_any_link_a_clear_rat_is_safe_and_a_tag_pays_once() {
    for protocol in PROTOCOLS {
        for quality in
            [LinkQuality::LAN, LinkQuality::LOSSY, LinkQuality::CROWDED_WIFI, LinkQuality::FAR]
        {
            let shoot = |seed: u64| {
                let (_, pose, steps) = moving_victims()[seed as usize % 2];
                shoot_at_mover(protocol, seed, quality, pose, steps)
            };
            let tags = (0..SHOTS / 4).filter(|&seed| shoot(seed).tagged.is_some()).count();
            assert!((20..230).contains(&tags), "{tags} tags: there should be hits and misses");
        }
    }
}
