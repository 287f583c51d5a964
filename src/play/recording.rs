//! `--record`.

use std::io::ErrorKind;
use std::path::PathBuf;
use std::time::Duration;

use tokio::sync::oneshot;
use tokio::time::timeout;

use crate::game::harmless;
use crate::net::capture::{Recorder, Tap};
use crate::play::signals;
use crate::util::problem::Problem;

/// How long the end waits for a disk that has stalled.
const LAST_WRITE: Duration = Duration::from_secs(2);

#[derive(Clone, Debug)]
pub struct RecordTo {
    pub path: PathBuf,
    pub may_overwrite: bool,
}

#[derive(Debug)]
pub struct RecordError(pub Problem);

#[derive(Debug, Default)]
pub struct Recording {
    path: PathBuf,
    result: Option<oneshot::Receiver<Result<(), String>>>,
    problem: Option<String>,
}

impl Recording {
    /// Gives `connect` the tap, if one is wanted. The file is made only once that has worked.
    pub fn start<T, E: From<RecordError>>(
        to: Option<RecordTo>,
        connect: impl FnOnce(Option<Tap>) -> Result<T, E>,
    ) -> Result<(Self, T), E> {
        let Some(RecordTo { path, may_overwrite }) = to else {
            return Ok((Self::default(), connect(None)?));
        };
        let (tap, recorder) = Recorder::new();
        let connection = connect(Some(tap))?;
        let problem = Problem::new(format!("cannot record to {}", path.display()));
        match signals::survive_file_size_limit().and_then(|()| recorder.start(&path, may_overwrite))
        {
            Ok(result) => Ok((Self { path, result: Some(result), problem: None }, connection)),
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                let hint = "choose another name, or add --force to overwrite it";
                Err(RecordError(problem.because("it exists already").hint(hint)).into())
            }
            Err(error) => Err(RecordError(problem.because(error)).into()),
        }
    }

    /// Says so if the recording stops. Otherwise it waits for ever.
    pub async fn trouble(&mut self) -> String {
        match self.end().await {
            Some(problem) => problem,
            None => std::future::pending().await,
        }
    }

    /// Call it once the network has been dropped. Gives what went wrong, if anything did.
    pub async fn finish(mut self) -> Option<String> {
        let _ = timeout(LAST_WRITE, self.end()).await;
        self.problem
    }

    async fn end(&mut self) -> Option<String> {
        let result = self.result.as_mut()?.await;
        self.result = None;
        let cause = result.ok()?.err()?;
        let problem = format!("The recording to {} has stopped: {cause}", self.path.display());
        self.problem = Some(problem.chars().filter_map(harmless).collect());
        self.problem.clone()
    }
}
