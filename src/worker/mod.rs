//! The background threads: a `Request` goes in and `Event`s come out, over channels.
//! Each kind of work has its own lane, where the newest request supersedes the one before.

mod dialogue;
mod query;
mod reply;
mod request;
mod rows;
mod search;

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

pub use dialogue::{Act, is_filling};
pub use query::{Query, Sort};
pub use reply::{Answered, Failure, Hit, Opened, Page, Reply, Stepped};
pub use request::{Export, Opening, Request, SharedAutosave};
pub use rows::Fetch;

use crate::db::{Cancel, Progress};

/// How long closing waits for the last save, and for cancelled work to clear up after itself.
const GRACE: Duration = Duration::from_secs(3);

/// A thread with one kind of work. Where several are slow, the first here is the one reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lane {
    Open,
    Export,
    Search,
    Session,
    Rows,
    Query,
    Draft,
    Sampling,
    Autosave,
    /// The one lane where nothing is superseded.
    Files,
}

/// A reply, with the number of the request that it belongs to.
pub struct Event {
    lane: Lane,
    number: u64,
    reply: Reply,
}

struct Job {
    number: u64,
    request: Request,
    cancel: Cancel,
}

/// The newest request of a lane, until it ends.
struct Running {
    number: u64,
    cancel: Cancel,
    /// The progress to show; none for work that nobody waits for.
    doing: Option<Progress>,
    since: Instant,
}

type Post = Arc<dyn Fn(Event) + Send + Sync>;

pub struct Worker {
    post: Post,
    queues: BTreeMap<Lane, mpsc::Sender<Job>>,
    running: BTreeMap<Lane, Running>,
    sent: u64,
    /// Every thread holds a sender, so the receiver learns when the last has ended.
    alive: (mpsc::Sender<()>, mpsc::Receiver<()>),
}

impl Worker {
    /// `post` is called on the lanes' threads. Hand each event back to [`Worker::accept`].
    pub fn new(post: impl Fn(Event) + Send + Sync + 'static) -> Self {
        let (queues, running) = Default::default();
        Self { post: Arc::new(post), queues, running, sent: 0, alive: mpsc::channel() }
    }

    pub fn send(&mut self, request: Request) {
        let (lane, doing) = request.route();
        self.stop(lane);
        self.sent += 1;
        let (number, cancel) = (self.sent, Cancel::new());
        let doing = doing.map(|doing| Progress { doing: doing.into(), share: None });
        let since = Instant::now();
        self.running.insert(lane, Running { number, cancel: cancel.clone(), doing, since });
        let queue = self.queues.entry(lane);
        let queue = queue.or_insert_with(|| spawn(lane, self.post.clone(), self.alive.0.clone()));
        if queue.send(Job { number, request, cancel }).is_err() {
            self.queues.remove(&lane);
            let failure = Failure::Other("The system would not start another thread.".into());
            (self.post)(Event { lane, number, reply: Reply::End(Err(failure)) });
        }
    }

    /// The event's reply, unless its request has been superseded or stopped.
    pub fn accept(&mut self, Event { lane, number, reply }: Event) -> Option<(Lane, Reply)> {
        match (self.running.get_mut(&lane).filter(|running| running.number == number), &reply) {
            (Some(running), Reply::Doing(doing)) => running.doing.clone_from(doing),
            (Some(_), Reply::End(_)) => drop(self.running.remove(&lane)),
            (None, _) if lane != Lane::Files => return None,
            _ => {}
        }
        Some((lane, reply))
    }

    pub fn stop(&mut self, lane: Lane) {
        if let Some(running) = self.running.remove(&lane).filter(|_| lane != Lane::Files) {
            running.cancel.cancel();
        }
    }

    pub fn is_busy(&self, lane: Lane) -> bool {
        self.running.contains_key(&lane)
    }

    #[cfg(test)]
    pub fn is_idle(&self) -> bool {
        self.running.is_empty()
    }

    /// The work that the user is waiting for, and how long it has taken so far.
    pub fn awaited(&self) -> impl Iterator<Item = (Lane, &Progress, Duration)> {
        self.running.iter().filter_map(|(lane, running)| {
            Some((*lane, running.doing.as_ref()?, running.since.elapsed()))
        })
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        for (lane, running) in &self.running {
            if !matches!(lane, Lane::Autosave | Lane::Files) {
                running.cancel.cancel();
            }
        }
        self.queues.clear();
        let (sender, ended) = std::mem::replace(&mut self.alive, mpsc::channel());
        drop(sender);
        let _ = ended.recv_timeout(GRACE);
    }
}

/// If the thread cannot start, its queue is closed, which `send` reports.
fn spawn(lane: Lane, post: Post, alive: mpsc::Sender<()>) -> mpsc::Sender<Job> {
    let (queue, jobs) = mpsc::channel();
    // As much stack as a main thread has, so that a sketch that `solve` can take works here too.
    let thread = std::thread::Builder::new().name(format!("{lane:?}")).stack_size(8 << 20);
    let _ = thread.spawn(move || {
        serve(lane, &jobs, &post);
        drop(alive);
    });
    queue
}

fn serve(lane: Lane, jobs: &mpsc::Receiver<Job>, post: &Post) {
    let mut dialogue = None;
    for Job { number, request, cancel } in jobs {
        let reply = |reply| post(Event { lane, number, reply });
        let work = AssertUnwindSafe(|| request.serve(&mut dialogue, &cancel, &reply));
        reply(Reply::End(catch_unwind(work).unwrap_or_else(|panic| {
            // The session may be half changed. The app has its sketch and answers to replay.
            dialogue = None;
            let cause = panic.downcast_ref::<String>().map(String::as_str);
            let cause =
                cause.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no reason given");
            Err(Failure::Bug(cause.into()))
        })));
    }
}
