//! The one loop. It sleeps until a key, a reply or a signal arrives, updates the app, and draws.

use std::io;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use crossterm::event::{self, Event, KeyEventKind, MouseEventKind};

use super::app::{App, Effect, Input};
use super::command::Command;
use super::look::Look;
use super::terminal::{self, Screen};
use super::{Error, Launch, draw, job};
use crate::store::Store;
use crate::worker::{Opened, Reply, Request, Worker};

/// Events that arrive within this time of a frame are drawn together in the next.
const FRAME: Duration = Duration::from_millis(4);
/// How often progress is drawn, while there is any.
const TICK: Duration = Duration::from_millis(100);

enum Wake {
    Input(Input),
    #[cfg_attr(not(unix), expect(dead_code))]
    Suspend,
    /// A signal to end, or the terminal has gone.
    End,
}

struct Loop {
    sender: Sender<Wake>,
    wakes: Receiver<Wake>,
    /// Lets the reader take one more event. Without one it leaves the keyboard to an editor.
    permits: Sender<()>,
}

pub fn run(launch: Launch) -> Result<Option<String>, Error> {
    terminal::check()?;
    let (sender, wakes) = mpsc::channel();
    let (permits, permitted) = mpsc::channel();
    let replies = sender.clone();
    let mut worker =
        Worker::new(move |event| drop(replies.send(Wake::Input(Input::Worker(event)))));
    let store = Store::usual();
    worker.send(Request::Open {
        how: launch.opening(),
        store: store.as_ref().ok().cloned(),
        resumes: true,
    });
    let events = Loop { sender, wakes, permits };
    events.watch_signals()?;
    let mut screen = Screen::take(launch.app.mouse)?;
    events.read_terminal(permitted)?;

    let mut early = Vec::new();
    let Some(opened) = events.open(&launch, &mut worker, &mut screen, &mut early)? else {
        return Ok(None);
    };
    let mut app = App::new(launch, worker, opened, store);
    // Keys typed ahead were not meant for a question that had not been asked.
    if app.overlay.is_none() && app.run.is_none() {
        early.into_iter().for_each(|event| app.update(Input::Terminal(event)));
    }
    let outcome = events.serve(&mut app, &mut screen);
    app.after_frame();
    drop(screen);
    outcome?;
    Ok(app.laid_out_sql())
}

impl Loop {
    fn read_terminal(&self, permitted: Receiver<()>) -> io::Result<()> {
        let sender = self.sender.clone();
        let read = move || {
            loop {
                match event::read() {
                    Ok(Event::Mouse(mouse)) if mouse.kind == MouseEventKind::Moved => {}
                    Ok(event) => {
                        let sent = sender.send(Wake::Input(Input::Terminal(event)));
                        if sent.is_err() || permitted.recv().is_err() {
                            return;
                        }
                    }
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                    Err(_) => return drop(sender.send(Wake::End)),
                }
            }
        };
        std::thread::Builder::new().name("Keys".into()).spawn(read).map(drop)
    }

    #[cfg(unix)]
    fn watch_signals(&self) -> io::Result<()> {
        use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
        let mut signals =
            signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP])?;
        let sender = self.sender.clone();
        let watch = move || {
            for signal in signals.forever() {
                // While an editor has the terminal, the keyboard's signals are its business.
                match (signal, terminal::is_taken()) {
                    (SIGTSTP, _) if job::take_own_signal() => {}
                    (SIGTSTP, true) => drop(sender.send(Wake::Suspend)),
                    (SIGTSTP, false) => _ = job::stop(),
                    (SIGINT | SIGQUIT, false) => {}
                    _ => drop(sender.send(Wake::End)),
                }
            }
        };
        std::thread::Builder::new().name("Signals".into()).spawn(watch).map(drop)
    }

    #[cfg(not(unix))]
    fn watch_signals(&self) -> io::Result<()> {
        Ok(())
    }

    /// Shows progress until the database is open. None if the user would not wait.
    fn open(
        &self,
        launch: &Launch,
        worker: &mut Worker,
        screen: &mut Screen,
        early: &mut Vec<Event>,
    ) -> Result<Option<Opened>, Error> {
        let look = Look::new(launch.app.theme, launch.theme.clone(), launch.keys.clone());
        let gives_up = |event: &Event| match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => {
                let key = super::keymap::Key::from(*key);
                !key.is_typing()
                    && look
                        .keys
                        .commands(key)
                        .any(|command| matches!(command, Command::Cancel | Command::Quit))
            }
            _ => false,
        };
        loop {
            screen.draw(|frame| draw::opening(frame, worker, &look))?;
            match self.wakes.recv_timeout(TICK) {
                Ok(Wake::Input(Input::Worker(event))) => match worker.accept(event) {
                    Some((_, Reply::Opened(opened))) => return Ok(Some(*opened)),
                    Some((_, Reply::End(Err(failure)))) => {
                        return Err(Error::Open(failure.to_string()));
                    }
                    _ => {}
                },
                Ok(Wake::Input(Input::Terminal(event))) if gives_up(&event) => return Ok(None),
                Ok(Wake::Input(Input::Terminal(event))) => {
                    early.push(event);
                    let _ = self.permits.send(());
                }
                Ok(Wake::Suspend) => _ = screen.lend(job::suspend)?,
                Ok(Wake::End) => return Ok(None),
                _ => {}
            }
        }
    }

    fn serve(&self, app: &mut App, screen: &mut Screen) -> io::Result<()> {
        let mut last_key = Instant::now();
        loop {
            screen.draw(|frame| draw::app(frame, app))?;
            app.after_frame();
            let mut due = Instant::now() + FRAME;
            let mut wake = match app.worker.awaited().next() {
                Some(_) => self.wakes.recv_timeout(TICK).ok(),
                None => self.wakes.recv().ok(),
            };
            while let Some(now) = wake {
                // A key is drawn at once, unless it is one of a burst.
                if matches!(now, Wake::Input(Input::Terminal(_))) {
                    due = due.min(std::mem::replace(&mut last_key, Instant::now()) + FRAME);
                }
                if !self.handle(now, app, screen)? {
                    return Ok(());
                }
                // The next question is usually ready, and a frame before it would only delay it.
                let due = if app.is_thinking() { last_key + FRAME * 2 } else { due };
                let wait = due.checked_duration_since(Instant::now());
                wake = wait.and_then(|wait| self.wakes.recv_timeout(wait).ok());
            }
        }
    }

    /// Returns whether to go on.
    fn handle(&self, wake: Wake, app: &mut App, screen: &mut Screen) -> io::Result<bool> {
        let from_reader = matches!(wake, Wake::Input(Input::Terminal(_)));
        match wake {
            Wake::Input(input) => app.update(input),
            Wake::Suspend => app.effects.push(Effect::Suspend),
            Wake::End => return Ok(false),
        }
        for effect in std::mem::take(&mut app.effects) {
            // Some effects hold up the next frame for long, and the work should be saved first.
            app.after_frame();
            match effect {
                Effect::Copy(text) => screen.copy(&text)?,
                Effect::Edit(text) => {
                    app.update(Input::Edited(screen.lend(|| terminal::edit(&text))?))
                }
                Effect::Suspend => {
                    if !screen.lend(job::suspend)? {
                        app.say(
                            "The shell cannot suspend Icicle here, as inside $(…) at its prompt.",
                        );
                    }
                }
                Effect::Quit => return Ok(false),
            }
        }
        if from_reader {
            let _ = self.permits.send(());
        }
        Ok(true)
    }
}
