//! Carrying out a scene: its acts in order, and then free play.
//!
//! Call [`run_until`](Playback::run_until) to let virtual time pass. It returns early at a caption,
//! and nothing more happens until [`go_on`](Playback::go_on).

use std::time::{Duration, Instant};

use super::experiment::Experiment;
use super::script::{Act, Caption, Fact, Scene, Step};
use super::setup::{Rulebook, Setup};

/// No step of a script waits this long, unless the nodes no longer do what its captions say.
const PATIENCE: Duration = Duration::from_secs(30);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// The script is on its way to the next caption.
    Running,
    /// The script has stopped at a caption.
    Explaining(Caption),
    /// What the script waits for has not happened. That is a bug in the scene or in the game.
    Stuck,
    /// The script is over, and the player has the keys.
    FreePlay,
}

#[derive(Debug)]
pub struct Playback {
    pub scene: &'static Scene,
    pub experiment: Experiment,
    pub progress: Progress,
    /// The present act's latest caption, which a screen keeps while the script runs on.
    pub last_caption: Option<Caption>,
    /// The speed that the script asks for, as a percentage of real time.
    pub speed: u32,
    /// The index of the present act.
    pub act: usize,
    /// Counts the experiments, so that a screen can tell when a new one has begun.
    pub generation: u32,
    steps_left: &'static [Step],
    step_began: Duration,
    epoch: Instant,
}

impl Playback {
    pub fn new(scene: &'static Scene, epoch: Instant) -> Self {
        let mut playback = Self {
            scene,
            experiment: Experiment::new(scene.acts[0].setup, epoch),
            progress: Progress::Running,
            last_caption: None,
            speed: 100,
            act: 0,
            generation: 0,
            steps_left: &[],
            step_began: Duration::ZERO,
            epoch,
        };
        playback.begin_act(0);
        playback
    }

    pub fn act(&self) -> &'static Act {
        &self.scene.acts[self.act]
    }

    pub fn is_at_end_of_act(&self) -> bool {
        self.steps_left.is_empty()
    }

    /// Lets the virtual time pass until `end`, or until the script stops.
    pub fn run_until(&mut self, end: Duration) {
        while self.step(end) {}
    }

    /// Runs until a datagram that is not folded is sent or arrives, but for a second at most.
    pub fn run_to_next_datagram(&mut self) {
        let changes = self.experiment.changes;
        let end = self.experiment.now() + Duration::from_secs(1);
        while self.experiment.changes == changes && self.step(end) {}
    }

    /// Leaves a caption. After an act's last caption the next act begins, or else free play.
    pub fn go_on(&mut self) {
        match self.progress {
            Progress::Explaining(_) if !self.is_at_end_of_act() => {
                self.progress = Progress::Running;
            }
            Progress::Explaining(_) | Progress::Stuck if self.act + 1 < self.scene.acts.len() => {
                self.begin_act(self.act + 1);
            }
            Progress::Explaining(_) | Progress::Stuck => self.begin_free_play(self.act().setup),
            Progress::Running | Progress::FreePlay => {}
        }
    }

    pub fn skip_script(&mut self) {
        self.act = self.scene.acts.len() - 1;
        self.begin_free_play(self.act().setup);
    }

    /// Starts the script again. In free play it starts only that again, on the same link.
    pub fn restart(&mut self) {
        if self.progress == Progress::FreePlay {
            let quality = self.experiment.network.quality;
            self.begin_free_play(self.experiment.setup);
            self.experiment.network.quality = quality;
        } else {
            self.begin_act(0);
        }
    }

    /// A node gets its rulebook when it starts, so free play starts again with the other one.
    pub fn switch_rulebook(&mut self) {
        let rulebooks = &mut self.experiment.setup.rulebooks;
        let is_all_recovery = *rulebooks == [Rulebook::Recovery; 2];
        *rulebooks = [if is_all_recovery { Rulebook::Letter } else { Rulebook::Recovery }; 2];
        self.restart();
    }

    fn begin_act(&mut self, index: usize) {
        self.act = index;
        self.prepare(self.act().setup, self.act().preparation);
        self.steps_left = self.act().steps;
    }

    fn begin_free_play(&mut self, setup: Setup) {
        self.prepare(setup, self.scene.free_play);
        self.progress = Progress::FreePlay;
    }

    /// Replaces the experiment, and runs the `preparation` in no real time.
    fn prepare(&mut self, setup: Setup, preparation: &'static [Step]) {
        self.experiment = Experiment::new(setup, self.epoch);
        self.generation += 1;
        self.progress = Progress::Running;
        self.last_caption = None;
        self.speed = 100;
        self.steps_left = preparation;
        self.step_began = Duration::ZERO;
        while !self.steps_left.is_empty() && self.step(Duration::MAX) {}
        self.experiment.diagram.origin = self.experiment.now();
        while self.experiment.poll_event().is_some() {}
    }

    /// Takes one step of the script or of the experiment. Says whether another may follow by `end`.
    fn step(&mut self, end: Duration) -> bool {
        match (self.progress, self.steps_left.first()) {
            (Progress::FreePlay, _) => self.experiment.step(end),
            (Progress::Running, Some(&step)) => self.follow_script(step, end),
            _ => false,
        }
    }

    fn follow_script(&mut self, step: Step, end: Duration) -> bool {
        let now = self.experiment.now();
        let waits_until = match step {
            Step::WaitMillis(millis) => self.step_began + Duration::from_millis(millis),
            _ => self.step_began + PATIENCE,
        };
        let is_ready = match step {
            Step::WaitMillis(_) => now >= waits_until,
            Step::Until(facts) | Step::Explain(facts, _) => self.all_hold(facts),
            _ => true,
        };
        if is_ready {
            self.steps_left = &self.steps_left[1..];
            self.step_began = now;
            self.perform(step);
            true
        } else if now >= waits_until {
            self.progress = Progress::Stuck;
            false
        } else {
            self.experiment.step(end.min(waits_until)) || waits_until <= end
        }
    }

    fn all_hold(&self, facts: &[Fact]) -> bool {
        facts.iter().all(|fact| fact.holds(&self.experiment))
    }

    fn perform(&mut self, step: Step) {
        let experiment = &mut self.experiment;
        match step {
            Step::Start(peer) => experiment.start(peer),
            Step::Press(peer, command) => experiment.press(peer, command),
            Step::Sleep(peer) => experiment.set_asleep(peer, true),
            Step::Wake(peer) => experiment.set_asleep(peer, false),
            Step::CutLink => experiment.set_cut(true),
            Step::MendLink => experiment.set_cut(false),
            Step::LoseNext => experiment.loses_next = true,
            Step::Speed(percent) => self.speed = percent,
            Step::Explain(_, caption) => {
                self.progress = Progress::Explaining(caption);
                self.last_caption = Some(caption);
            }
            Step::WaitMillis(_) | Step::Until(_) => {}
        }
    }
}
