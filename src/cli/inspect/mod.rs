//! `mazewar inspect`: each datagram decoded, or the referee's report. `docs/watching.md` is the reference.

mod line;
mod report;

use std::io::{self, BufWriter, Stdout, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use super::settings::Settings;
use super::tools::Inspect;
use super::{Args, Failure, capture, listen_for_signals, quietly, warn};
use crate::net::{Incoming, Listener, Packet};
use crate::observer::{Classifier, Content, Timeline};
use crate::play::Recording;
use report::Report;

struct Inspector {
    /// Without one, each datagram gets a line.
    report: Option<Report>,
    is_json: bool,
    stdout: BufWriter<Stdout>,
}

pub async fn run(args: &Args, options: &Inspect) -> Result<(), Failure> {
    let report = options.report.then(|| super::maze::assumed(args)).transpose()?.map(Report::new);
    let mut inspector =
        Inspector { report, is_json: options.json, stdout: BufWriter::new(io::stdout()) };
    let written = match &options.file {
        Some(path) => read(args, path, &mut inspector)?,
        None => listen(args, &mut inspector).await?,
    };
    quietly(written.and_then(|()| inspector.finish()))
}

/// The outer error is the capture's, and the inner one is stdout's.
fn read(args: &Args, path: &Path, inspector: &mut Inspector) -> Result<io::Result<()>, Failure> {
    let (file, mut progress) = capture::open(path)?;
    let is_live = file.metadata().is_ok_and(|it| !it.is_file());
    let mut timeline =
        Timeline::new(file, args.preferences.network.port).map_err(capture::failure(path))?;
    while let Some((time, packet, content)) = timeline.next().map_err(capture::failure(path))? {
        if let Err(error) = inspector.handle(time, &packet, &content, is_live) {
            return Ok(Err(error));
        }
        // Lines that scroll by are their own sign of progress.
        if inspector.report.is_some() {
            progress.show(timeline.bytes_read());
        }
    }
    drop(progress);
    let flushed = inspector.stdout.flush();
    capture::warn_all(path, timeline.warnings());
    Ok(flushed)
}

async fn listen(args: &Args, inspector: &mut Inspector) -> Result<io::Result<()>, Failure> {
    let net = Settings::resolve(args)?.net;
    let mut signals = listen_for_signals()?;
    let (mut recording, mut listener) =
        Recording::start(args.record_to(), |tap| Listener::open(&net, tap).map_err(Failure::from))?;
    let (mut classifier, mut start) = (Classifier::new(Some(net.group.port())), None);
    let _ = writeln!(io::stderr(), "mazewar: listening on {}; Ctrl-C ends", net.group);
    let mut written = Ok(());
    while written.is_ok() {
        tokio::select! {
            heard = listener.next() => if let Incoming::Datagram(_, packet) = heard && let Some(content) = classifier.classify(&packet) {
                written = inspector.handle(start.get_or_insert_with(Instant::now).elapsed(), &packet, &content, true);
            },
            problem = recording.trouble() => warn(problem),
            _ = signals.recv() => break,
        }
    }
    drop(listener);
    recording.finish().await.into_iter().for_each(warn);
    Ok(written)
}

impl Inspector {
    fn handle(
        &mut self,
        time: Duration,
        packet: &Packet,
        content: &Content,
        is_live: bool,
    ) -> io::Result<()> {
        match &mut self.report {
            Some(report) => report.handle(time, packet, content),
            None if self.is_json => writeln!(self.stdout, "{}", line::json(time, packet, content))?,
            None => writeln!(self.stdout, "{}", line::text(time, packet, content))?,
        }
        if is_live { self.stdout.flush() } else { Ok(()) }
    }

    fn finish(mut self) -> io::Result<()> {
        if let Some(report) = self.report {
            report.write(self.is_json, &mut self.stdout)?;
        }
        self.stdout.flush()
    }
}
