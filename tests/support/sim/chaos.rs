//! One random story for each seed: a fight under faults, then a calm in which all must come right.

use std::time::Duration;

use mazewar::{
    Command, Direction, Mode, Outcome, Phase, Pose, Protocol, Side, SideEvent, Snapshot,
};
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::{Firewall, Host, LinkQuality, Nap, STOCK, Sim, lives, millis, modes, secs, sharing};

const TURN: Duration = Duration::from_millis(250);
const TURNS: u32 = 160;
/// Time for a ghost to time out, a dead joiner's door to open and a new match to be founded.
const SETTLING: Duration = Duration::from_secs(25);
/// Time for a ghost to time out. There is no more to it.
const MAPAN_SETTLING: Duration = Duration::from_secs(14);
const LINGERING: Duration = Duration::from_secs(10);
/// Longer than any timer that could upset a match again.
const WATCHING: Duration = Duration::from_secs(11);

const WEATHERS: [LinkQuality; 4] =
    [LinkQuality::LAN, LinkQuality::LOSSY, LinkQuality::CROWDED_WIFI, LinkQuality::STORM];

#[derive(Clone, Copy, Debug)]
enum Fault {
    LinkQuality(LinkQuality),
    Split {
        islands: usize,
    },
    Heal,
    Sleep(Nap),
    Wake,
    Crash,
    /// Under the same seed, so with the same id as the ghost.
    CrashAndRestart,
    Leave,
    Newcomer,
    /// With what the state file holds.
    CrashAndResume,
    /// Nothing gets from one player to one other.
    Cut,
    Firewall(Firewall),
    /// From one player to one other, or between all. It does not end with the other faults.
    NoMulticast {
        is_total: bool,
    },
    StockArrives,
    StockSleeps(Nap),
}

/// What the nodes of a story speak.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cast {
    Ratpack,
    Mapan,
    /// With the side channel, and each with its own wishes.
    Sharing(Protocol),
    /// The same, with one-way faults and resumed players. Ratpack also has a stock client.
    Rough(Protocol),
    /// Sharing, where multicast fails and unicast has to do its work.
    Direct(Protocol),
    /// Rough or, for one seed in four, direct; with modes, votes and changes of maze. Half
    /// of the seeds have no mode but survival, and half of those are a shoot-out in one corridor.
    /// One in eight is such a shoot-out in arcade.
    Full(Protocol),
}

impl Cast {
    pub const ALL: [Self; 10] = [
        Self::Ratpack,
        Self::Mapan,
        Self::Sharing(Protocol::Ratpack),
        Self::Sharing(Protocol::Mapan),
        Self::Rough(Protocol::Ratpack),
        Self::Rough(Protocol::Mapan),
        Self::Direct(Protocol::Ratpack),
        Self::Direct(Protocol::Mapan),
        Self::Full(Protocol::Ratpack),
        Self::Full(Protocol::Mapan),
    ];

    fn stage(self, seed: u64, quality: LinkQuality) -> Sim {
        let mut sim = Sim::new(seed, quality);
        sim.protocol = match self {
            Self::Ratpack => Protocol::Ratpack,
            Self::Mapan => Protocol::Mapan,
            Self::Sharing(it) | Self::Rough(it) | Self::Direct(it) | Self::Full(it) => it,
        };
        sim.has_meshes = matches!(self, Self::Direct(_));
        sim.stock_audit = (self == Self::Rough(Protocol::Ratpack)).then(Default::default);
        sim
    }
}

/// Plays the story of `seed`, and panics if an invariant breaks.
pub fn run(cast: Cast, seed: u64, is_verbose: bool) -> Sim {
    let (cast, has_modes) = match cast {
        Cast::Full(protocol) if seed.is_multiple_of(4) => (Cast::Direct(protocol), true),
        Cast::Full(protocol) => (Cast::Rough(protocol), true),
        cast => (cast, false),
    };
    let mut sim = cast.stage(seed, LinkQuality::LAN);
    sim.is_verbose = is_verbose;
    (sim.modes, sim.is_shoot_out) = match seed / 4 % 8 {
        _ if !has_modes => (&[][..], false),
        0 | 4 | 6 => (&modes::MODES[..], false),
        2 => (&[Mode::Arcade][..], true),
        1 | 5 => (&[Mode::Survival][..], false),
        _ => (&[Mode::Survival][..], true),
    };
    let strict_share = *[0.0, 0.0, 0.2, 0.5].choose(&mut sim.rng).unwrap();
    // A strict node stops a stock client, as the letter says, and is lost without multicast.
    let is_forgiving = matches!(cast, Cast::Rough(Protocol::Ratpack) | Cast::Direct(_));
    let strict_share = if is_forgiving || sim.is_shoot_out { 0.0 } else { strict_share };
    if sim.has_meshes && sim.rng.random_bool(0.5) {
        sim.network.drops_multicast = true;
    }
    sim.network.quality = *WEATHERS.choose(&mut sim.rng).unwrap();
    let crowd = *[2, 2, 3, 3, 4, 4, 5, 6, 8, 10].choose(&mut sim.rng).unwrap();
    if cast == Cast::Rough(Protocol::Ratpack) && !sim.is_shoot_out && sim.rng.random_ratio(2, 3) {
        sim.start_stock();
        let lead = *[0, 1, 5, 15, 15].choose(&mut sim.rng).unwrap();
        sim.run_for(secs(lead));
    }
    for _ in 0..crowd {
        arrive(&mut sim, cast, strict_share);
        let gap = *[0, 0, 1, 100, 2000].choose(&mut sim.rng).unwrap();
        sim.run_for(Duration::from_millis(gap));
    }
    for _ in 0..TURNS {
        if sim.rng.random_ratio(1, 20) {
            strike(&mut sim, cast, strict_share);
        }
        if sim.is_shoot_out {
            lives::shoot_on_sight(&mut sim);
        } else if has_modes {
            modes::meddle(&mut sim);
        }
        if has_modes {
            lives::check(&sim);
        }
        for index in 0..sim.hosts.len() {
            play(&mut sim, index);
        }
        sim.run_for(TURN);
    }
    calm(&mut sim);
    check(&mut sim);
    sim
}

/// Everybody starts in the long corridor, so that there are tags, and rats in one cell.
fn arrive(sim: &mut Sim, cast: Cast, strict_share: f64) {
    let strict = sim.rng.random_bool(strict_share);
    let mut config = sim.config(strict);
    let facing = *[Direction::North, Direction::South].choose(&mut sim.rng).unwrap();
    config.spawn = Some(Pose::new(sim.rng.random_range(3..12), 6, facing));
    match &mut config.side {
        Some(side) if matches!(cast, Cast::Sharing(_) | Cast::Rough(_) | Cast::Direct(_)) => {
            sharing::make_a_choice(sim, side)
        }
        side => *side = None,
    }
    if let Some(side) = config.side.as_mut().filter(|_| sim.is_shoot_out) {
        side.maze = Some(lives::corridor());
    }
    if !sim.modes.is_empty() && sim.rng.random_ratio(1, 5) {
        mazewar::internals::start_absent(&mut config);
    }
    sim.start(config);
}

/// A recorded fight of four in which nothing fails but the network.
pub fn fair_fight(cast: Cast, seed: u64, quality: LinkQuality) -> Sim {
    let mut sim = cast.stage(seed, quality);
    sim.captured = Some(Vec::new());
    (0..4).for_each(|_| arrive(&mut sim, cast, 0.1));
    for _ in 0..2 * TURNS {
        (0..4).for_each(|index| play(&mut sim, index));
        sim.run_for(TURN);
    }
    sim.run_for(WATCHING);
    sim
}

fn play(sim: &mut Sim, index: usize) {
    let command = match sim.rng.random_range(0..24) {
        0..=2 => Command::Forward,
        3 => Command::Back,
        4..=5 => Command::Fire,
        6 => Command::AboutFace,
        7 if sim.rng.random_ratio(1, 4) => Command::Turn(Side::Left),
        8 => return sharing::say_next_line(sim, index),
        _ => return,
    };
    sim.press(index, command);
}

fn strike(sim: &mut Sim, cast: Cast, strict_share: f64) {
    let mut faults = vec![
        Fault::LinkQuality(*WEATHERS.choose(&mut sim.rng).unwrap()),
        Fault::Split { islands: 2 },
        Fault::Split { islands: 100 },
        Fault::Heal,
        Fault::Sleep(Nap::Suspended),
        Fault::Sleep(Nap::Stopped),
        Fault::Wake,
        Fault::Crash,
        Fault::CrashAndRestart,
        Fault::Leave,
        Fault::Newcomer,
    ];
    if let Cast::Rough(protocol) = cast {
        let firewalls = [Firewall::DEAF, Firewall::MUTE].map(Fault::Firewall);
        faults.extend([Fault::CrashAndResume, Fault::Cut, Fault::Cut].iter().chain(&firewalls));
        let naps = [Nap::Suspended, Nap::Stopped].map(Fault::StockSleeps);
        let of_stock = if sim.stock.is_some() { naps } else { [Fault::StockArrives; 2] };
        faults.extend(of_stock.iter().filter(|_| protocol == Protocol::Ratpack));
    }
    if sim.has_meshes {
        faults.extend([true, false, false].map(|is_total| Fault::NoMulticast { is_total }));
    }
    let fault = *faults.choose(&mut sim.rng).unwrap();
    let index = sim.rng.random_range(0..sim.hosts.len());
    sim.say(index, fault);
    sim.note_fault();
    match fault {
        Fault::LinkQuality(quality) => sim.network.quality = quality,
        Fault::Split { islands } => {
            sim.network.islands =
                (0..sim.hosts.len()).map(|_| sim.rng.random_range(0..islands)).collect();
        }
        Fault::Heal => sim.heal(),
        Fault::Sleep(nap) => sim.sleep(index, nap),
        Fault::Wake => sim.wake_all(),
        Fault::Crash => sim.hosts[index].has_crashed = true,
        Fault::CrashAndRestart if sim.hosts[index].is_alive() => {
            sim.hosts[index].has_crashed = true;
            let mut config = sim.hosts[index].config.clone();
            config.resume = None;
            let restarted = sim.start(config);
            let id = sim.hosts[restarted].snapshot().me.id;
            sim.hosts.iter_mut().for_each(|host| host.audit.restarts.push(id));
        }
        Fault::CrashAndResume if sim.hosts[index].is_alive() => _ = sim.restart(index),
        Fault::CrashAndRestart | Fault::CrashAndResume | Fault::Newcomer => {
            arrive(sim, cast, strict_share)
        }
        Fault::Cut => {
            let other = sim.rng.random_range(0..=sim.hosts.len());
            let other = if other == sim.hosts.len() { STOCK } else { other };
            let cut = *[(index, other), (other, index)].choose(&mut sim.rng).unwrap();
            sim.network.cuts.extend((index != other).then_some(cut));
        }
        Fault::Firewall(firewall) => sim.hosts[index].firewall = firewall,
        Fault::NoMulticast { is_total: true } => sim.network.drops_multicast = true,
        Fault::NoMulticast { is_total: false } => {
            let other = sim.rng.random_range(0..sim.hosts.len());
            sim.network.multicast_cuts.extend((index != other).then_some((index, other)));
        }
        Fault::StockArrives => sim.start_stock(),
        Fault::StockSleeps(nap) => sim.sleep(STOCK, nap),
        Fault::Leave => sim.press(index, Command::Leave),
    }
}

fn calm(sim: &mut Sim) {
    sim.say(0, "the faults end");
    sim.network.quality = LinkQuality::LAN;
    sim.note_fault();
    sim.heal();
    sim.wake_all();
    if !sim.modes.is_empty() {
        (0..sim.hosts.len()).for_each(|index| sim.press_first_key(index));
    }
    sim.run_for(if sim.protocol == Protocol::Mapan { MAPAN_SETTLING } else { SETTLING });
    // A plain client that timed out keeps the match in classic for a while yet.
    if sim.hosts.iter().any(Host::has_side) {
        sim.run_for(LINGERING);
    }
    // A stock client that exits in the calm is one more crash to get over.
    if let Some((at, _)) = sim.stock.as_ref().and_then(|stock| stock.exit) {
        sim.run_for((at + SETTLING + LINGERING).saturating_sub(sim.now()));
    }
}

fn check(sim: &mut Sim) {
    sim.stock_audit.iter().zip(&sim.stock).for_each(|(audit, stock)| audit.check(stock));
    assert!(sim.is_one_match(), "the nodes disagree on the members:\n{}", sim.describe());
    let upheavals =
        |sim: &Sim| sim.living().filter(is_seated).map(|it| it.audit.upheavals).sum::<usize>();
    let before = upheavals(sim);
    let calm = sim.now();
    (0..sim.hosts.len()).for_each(|index| sharing::say_next_line(sim, index));
    sim.run_for(WATCHING);
    assert!(
        sim.is_one_match() && upheavals(sim) == before,
        "the rejoining never ends:\n{}",
        sim.describe()
    );

    sharing::check(sim, calm);
    modes::check(sim);
    for host in &sim.hosts {
        let has_other_points = host.news.iter().any(|(_, event)| {
            use SideEvent::{Goal, Mode, Round};
            matches!(
                event,
                Round(_)
                    | Goal { .. }
                    | Mode { mode: mazewar::Mode::Cheese | mazewar::Mode::Arcade, .. }
            )
        });
        let (score, sum) = (host.snapshot().score, host.audit.expected_score());
        let is_right = score == sum || score == sum + host.audit.former_score;
        assert!(has_other_points || is_right, "a score of {score} should be {sum}");
        assert!(host.audit.side_datagrams < 60 * sim.now().as_secs() as usize, "a side storm");
        let copies = (host.audit.datagrams + host.audit.side_datagrams) * sim.hosts.len();
        assert!(
            host.audit.mesh_datagrams < copies + 30 * sim.now().as_secs() as usize,
            "a storm of Hellos"
        );
        assert!(host.audit.datagrams < 50 * sim.now().as_secs() as usize, "a storm of datagrams");
        let has_failed = matches!(host.phase(), Phase::Over(outcome) if outcome != Outcome::Left);
        assert!(host.config.strict || !has_failed, "a forgiving node gave up");
    }
    sim.within(millis(200), no_rat_stays_in_a_shared_cell);
    // A point for the cheese may be on its way. And as a round begins, a rat's status may name a
    // cell that another rat has only just left. Its score then arrives with its next heartbeat.
    sim.within(millis(1200), all_scoreboards_agree);
}

/// Only a strict Ratpack player may stay in a cell with another rat.
fn no_rat_stays_in_a_shared_cell(sim: &Sim) -> bool {
    let views = views_of_players(sim);
    sim.living().filter(is_seated).all(|host| {
        let may_stay = host.config.strict && sim.protocol == Protocol::Ratpack;
        may_stay || has_cell_to_itself(&host.snapshot(), &views)
    })
}

fn all_scoreboards_agree(sim: &Sim) -> bool {
    let views = views_of_players(sim);
    // By the letter, the status of a rat in a taken cell is discarded, score and all.
    views.iter().filter(|player| has_cell_to_itself(player, &views)).all(|player| {
        views.iter().all(|other| {
            other.players().any(|shown| shown.who.id == player.me.id && shown.score == player.score)
        })
    })
}

fn views_of_players(sim: &Sim) -> Vec<Snapshot> {
    sim.living().filter(is_seated).map(Host::snapshot).collect()
}

/// A rat that is out takes up no cell.
fn has_cell_to_itself(player: &Snapshot, everybody: &[Snapshot]) -> bool {
    let is_in_same_cell = |other: &Snapshot| {
        other.me != player.me && other.pose.cell == player.pose.cell && other.lives != Some(0)
    };
    player.lives == Some(0) || !everybody.iter().any(is_in_same_cell)
}

fn is_seated(host: &&Host) -> bool {
    host.phase().is_in_match()
}
