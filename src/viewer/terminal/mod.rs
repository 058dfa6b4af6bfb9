//! The front end that is a terminal.

mod cells;
mod display;
mod events;
mod link;
mod probe;

use std::io::{self, IsTerminal};
use std::sync::mpsc;
use std::time::Instant;

use termina::Event;
use termina::escape::csi::{Csi, Device};

use self::display::Display;
use self::events::Keyboard;
use self::link::{Link, Message};
use super::input::Input;
use super::session::{Effect, Session};
use super::{Error, Graphics, Options};
use crate::camera::Size;

/// Characters are too coarse for a screenshot, so it has this size unless another is asked for.
const SCREENSHOT_SIZE: Size = Size::new(1920, 1080);
/// How many messages are kept for when the terminal is given back.
const MOST_NOTES: usize = 100;

/// Flies in the terminal until the user quits. Without `graphics`, it uses the best that the terminal has.
pub(crate) fn run(options: Options, graphics: Option<Graphics>) -> Result<(), Error> {
    let Options { size, print, note, .. } = options;
    let (sender, messages) = mpsc::channel();
    let waker = sender.clone();
    let mut session = Session::start(options, link::shape(), move || _ = waker.send(Message::Wake))?;
    session.screenshot_size = Some(size.unwrap_or(SCREENSHOT_SIZE));

    let (link, abilities, window) = Link::open(sender).map_err(unusable)?;
    let display = Display::new(graphics.unwrap_or(abilities.graphics), &abilities)?;
    let keyboard = Keyboard::new(abilities.reports_releases);
    let mut app = App { session, link, display, keyboard, print, note, held_back: Vec::new() };
    app.session.begin();
    app.resize(window);
    let flown = app.fly(&messages);

    let App { mut session, link, held_back, .. } = app;
    let signal = link.close(messages);
    session.effects.splice(..0, held_back);
    let finished = session.finish(print, note);
    signal.into_iter().for_each(link::die_of);
    flown.and(finished)
}

fn unusable(error: io::Error) -> Error {
    Error::new(format!("cannot use the terminal: {error}; over SSH, connect with `ssh -t`"))
}

struct App {
    session: Session,
    link: Link,
    display: Display,
    keyboard: Keyboard,
    print: fn(&str),
    note: fn(&str),
    /// Lines that would be lost among the pictures, to be written afterwards.
    held_back: Vec<Effect>,
}

impl App {
    fn fly(&mut self, messages: &mpsc::Receiver<Message>) -> Result<(), Error> {
        loop {
            while let Some(input) = self.keyboard.next(Instant::now(), &self.session.viewer.bindings) {
                self.session.input(input);
            }
            // On a slow link, most pictures would be traced only to be dropped. Refining is never wasted.
            let wake = self.session.update(self.session.unseen < 8 || !self.session.viewer.is_moving())?;
            if self.apply_effects() {
                return Ok(());
            }
            let is_behind = self.session.viewer.needs_redraw;
            if is_behind && self.link.is_clear() {
                self.session.viewer.needs_redraw = false;
                self.link.send(self.display.frame(&mut self.session, self.link.last_frame_took));
                self.session.shown();
                continue;
            }

            let deadlines = [wake, self.keyboard.next_due(), self.link.gives_up().filter(|_| is_behind)];
            let first = match deadlines.into_iter().flatten().min() {
                Some(deadline) => messages.recv_timeout(deadline.saturating_duration_since(Instant::now())).ok(),
                None => messages.recv().ok(),
            };
            for message in first.into_iter().chain(messages.try_iter()) {
                match message {
                    Message::Event(Event::Csi(Csi::Device(Device::DeviceAttributes(())))) => self.link.answered(),
                    Message::Event(event) => self.handle(event),
                    Message::Written => self.link.written(),
                    Message::Wake => {}
                    Message::Lost(error) => return Err(Error::new(format!("the terminal was lost: {error}"))),
                    #[cfg(unix)]
                    Message::Signal(signal) => {
                        self.link.signal = Some(signal);
                        return Ok(());
                    }
                }
            }
        }
    }

    fn handle(&mut self, event: Event) {
        match event {
            Event::Key(key) => self.keyboard.push(key),
            Event::Mouse(mouse) => {
                self.session.input(Input::Cursor(self.display.middle_of_cell(mouse.column, mouse.row)));
                events::mouse_input(mouse).into_iter().for_each(|input| self.session.input(input));
            }
            Event::WindowResized(window) => self.resize(window),
            Event::FocusOut => self.session.input(Input::FocusLost),
            // Dropping a file on a terminal pastes its name.
            Event::Paste(text) => events::pasted_file(&text).into_iter().for_each(|path| self.session.open(&path)),
            _ => {}
        }
    }

    fn resize(&mut self, window: termina::WindowSize) {
        let size = self.display.resize(window);
        self.session.input(Input::Resized(size));
    }

    /// Returns whether it is time to quit.
    fn apply_effects(&mut self) -> bool {
        let mut quits = false;
        for effect in self.session.effects.drain(..) {
            match effect {
                Effect::Print(line) if !io::stdout().is_terminal() => (self.print)(&line),
                Effect::Note(line) if !io::stderr().is_terminal() => (self.note)(&line),
                Effect::Print(_) | Effect::Note(_) => self.held_back.push(effect),
                Effect::ToggleFullScreen => {}
                Effect::Quit => quits = true,
            }
        }
        let notes = || self.held_back.iter().enumerate().filter(|(_, effect)| matches!(effect, Effect::Note(_)));
        if let Some((oldest, _)) = notes().rev().nth(MOST_NOTES) {
            self.held_back.remove(oldest);
        }
        quits
    }
}
