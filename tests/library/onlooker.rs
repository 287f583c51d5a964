//! An onlooker, who hears only datagrams, follows the rules of a match as its players do.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::time::Duration;

use mazewar::internals::{Onlooker, ballot, countdown, leader};
use mazewar::{Command, Protocol, SideEvent, Snapshot};
use rand::RngExt;

use crate::support::sim::sharing::{make_a_choice, sharers};
use crate::support::sim::{Host, LinkQuality, Sim, VENUE, millis, modes, secs};

/// A player's change can wait 40 ms for its beacon.
const LAG: Duration = Duration::from_millis(45);

fn rules_in(seen: &Snapshot) -> impl PartialEq + Debug + use<> {
    let round = seen.round.map(|it| (it.number, it.goal, it.is_over, it.winner));
    let result = seen.round.map(|round| SideEvent::Round(round).to_string());
    let next = countdown(seen).map(|it| (it.maze, it.mode, it.goal));
    (
        seen.maze.name().to_owned(),
        seen.mode,
        Vec::from_iter(seen.players().map(|it| (it.who.id, it.lives)).collect::<BTreeMap<_, _>>()),
        seen.cheese,
        round,
        result,
        leader(seen),
        next,
        ballot(seen),
    )
}

/// What differs from player to player: its team, and whether a squeak shows it a rival.
fn own_part_in(seen: &Snapshot) -> impl PartialEq + Debug + use<> {
    (seen.team, seen.rivals.iter().any(|rival| rival.squeak.is_some()))
}

fn arrive(sim: &mut Sim) {
    let is_strict = sim.hosts.len() > 2 && sim.rng.random_ratio(1, 5);
    let mut config = sim.config(is_strict);
    make_a_choice(sim, config.side.as_mut().unwrap());
    let index = sim.start(config);
    sim.hosts[index].has_old_beacons = index > 2 && sim.rng.random_ratio(1, 5);
}

#[test]
#[ignore = "slow"]
fn an_onlooker_agrees_with_the_players_at_every_step() {
    let (mut steps, mut compared, mut seen) = (0, 0, String::new());
    for seed in 0..24 {
        let mut sim = Sim::new(seed, LinkQuality::LAN);
        sim.protocol = [Protocol::Ratpack, Protocol::Mapan][seed as usize % 2];
        (sim.modes, sim.captured) = (&modes::MODES, Some(Vec::new()));
        let mut onlooker = Onlooker::new(sim.instant(), VENUE);
        // Two matches, which merge.
        sim.network.islands = vec![0, 1, 1];
        (0..3).for_each(|_| arrive(&mut sim));
        let mut last_agreed = sim.now();
        for second in 0..120 {
            let index = sim.rng.random_range(0..sim.hosts.len());
            match sim.rng.random_range(0..30) {
                _ if second == 12 => sim.heal(),
                _ if second < 20 => {}
                0 => arrive(&mut sim),
                1 => sim.press(index, Command::Leave),
                2..15 => sim.press(index, Command::Fire),
                _ => modes::meddle(&mut sim),
            }
            let end = sim.now() + secs(1);
            while sim.step(end.min(sim.now() + millis(10))) || sim.now() < end {
                let now = sim.instant();
                for sent in sim.captured.as_mut().unwrap().drain(..) {
                    onlooker.hear(now, sent.from, sent.to, &sent.bytes);
                }
                // A player of release 0.1 knows less than its node here does.
                let players = sharers(&sim).into_iter().filter(|it| !it.has_old_beacons);
                let watch =
                    |host: &Host| (host.snapshot(), onlooker.through_eyes_of(now, host.id()));
                let views: Vec<_> = players
                    .map(watch)
                    .map(|(own, it)| {
                        (
                            rules_in(&own),
                            own_part_in(&own),
                            it.as_ref().map(rules_in),
                            it.as_ref().map(own_part_in),
                        )
                    })
                    .collect();
                // While the players differ among themselves, it cannot agree with all of them.
                let is_unanimous =
                    sim.is_one_match() && views.windows(2).all(|it| it[0].0 == it[1].0);
                let agrees = views.iter().all(|(own, part, seen, seen_part)| {
                    seen.as_ref() == Some(own) && seen_part.as_ref() == Some(part)
                });
                if agrees || !is_unanimous {
                    last_agreed = sim.now();
                }
                assert!(sim.now() - last_agreed <= LAG, "seed {seed}, {:?}: {views:#?}", sim.now());
                compared += usize::from(agrees && is_unanimous);
                steps += 1;
            }
        }
        let news = sim.hosts.iter().flat_map(|host| &host.news);
        seen.extend(news.map(|(_, event)| event.to_string()));
    }
    assert!(compared > steps * 3 / 4, "only {compared} of {steps} steps prove anything");
    for words in [
        "overruled",
        "Next: ",
        "wins round",
        "You play for",
        "is cheese",
        "is survival",
        "rules are classic",
    ] {
        assert!(seen.contains(words), "no story has {words:?}");
    }
}
