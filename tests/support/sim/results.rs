//! What must hold of the rounds' results, once the network has been calm for long.

use mazewar::Snapshot;
use mazewar::internals::{RoundKey, rounds_won};

use super::sharing::sharers;
use super::{Host, Sim, millis};

pub fn check_after_calm(sim: &mut Sim) {
    sim.within(millis(200), everybody_knows_the_last_result);
    sim.within(millis(200), all_agree_on_the_set);
}

/// Everybody is shown the same rounds won. Nobody has three, unless the set is over.
fn all_agree_on_the_set(sim: &Sim) -> bool {
    let views: Vec<Snapshot> = sharers(sim).into_iter().map(Host::snapshot).collect();
    views.iter().all(|player| {
        let own_count = rounds_won(player, player.me.id);
        let is_over = player.round.is_some_and(|round| round.is_over);
        (own_count < Some(3) || is_over)
            && views.iter().all(|other| rounds_won(other, player.me.id) == own_count)
    })
}

/// Whoever has played in the round before the present one has been told its result, if anybody has.
fn everybody_knows_the_last_result(sim: &Sim) -> bool {
    let hosts = sharers(sim);
    let last_results = hosts.iter().filter_map(|host| {
        let settled = host.rounds_settled.last()?;
        // A change of the goal starts the rounds afresh, and beacons stop repeating the result.
        if host.has_goal_changed_since(settled) {
            return None;
        }
        let round = settled.round;
        let present = host.snapshot().round?;
        let last_ended = present.number - u32::from(!present.is_over);
        (host.rounds_begun.last()?.goal == present.goal
            && round.number == last_ended
            && has_stayed_since(host, round))
        .then_some(round)
    });
    last_results.into_iter().all(|round| {
        let mut players = hosts.iter().filter(|host| has_stayed_since(host, round));
        players.all(|host| host.rounds_settled.iter().any(|settled| settled.round == round))
    })
}

/// Whether `host` has seen `round` begin, and no round of another match since.
fn has_stayed_since(host: &Host, round: RoundKey) -> bool {
    let Some(index) = host.rounds_begun.iter().rposition(|&begun| begun == round) else {
        return false;
    };
    host.rounds_begun[index..].iter().all(|&later| round.leads_to(later))
}
