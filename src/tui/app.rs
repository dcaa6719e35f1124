//! Routes each event to a component, and each command to the action that carries it out.
//!
//! An event goes to the topmost dialog if there is one. Otherwise it goes to the topmost view, and
//! what that ignores is looked up in [`App::act`], among the keys that work in every view.

use std::time::{Duration, Instant};

use ratatui::layout::{Rect, Size};

use super::actions::{
    compare, edit, files, fix, history, machine, many, new_options, opening, packages, toolchain,
    write_back,
};
use super::command::{AfterSave, Command, Request};
use super::dialogs::{PathDialog, Reply, questions};
use super::keymap::{Action, Input};
use super::layout;
use super::session::{Names, Session};
use super::stack::Stack;
use super::term::{Event, Frame, Key};
use super::views::{
    Changes, Code, Details, Effects, Fixes, Help, Machine, Problems, Response, SearchView,
    TreeView, WholeFix, Why,
};
use crate::model::{NodeId, Tri};

pub struct App {
    pub session: Session,
    stack: Stack,
    /// The size of the last frame.
    size: Size,
    /// What the last key did, if it was Esc.
    last_escape: Option<Escape>,
}

/// In menuconfig, Esc Esc is one key. So a second Esc that follows at once does nothing more.
const DOUBLE_ESCAPE_TIME: Duration = Duration::from_millis(600);

#[derive(Clone, Copy, PartialEq)]
enum Escape {
    Left(Instant),
    AtTop,
}

impl App {
    pub fn new(mut session: Session) -> App {
        let mut stack = Stack::default();
        stack.tree = TreeView::new(&session);
        opening::introduce(&mut session, &mut stack);
        App {
            session,
            stack,
            size: Size::default(),
            last_escape: None,
        }
    }

    pub fn draw(&mut self, size: Size) -> Frame {
        self.size = size;
        self.refresh();
        layout::draw(&mut self.session, &mut self.stack, size)
    }

    pub fn handle(&mut self, event: Event) -> Option<Request> {
        self.refresh();
        let is_escape = event == Event::Key(Key::Esc);
        match self.last_escape.take().filter(|_| is_escape) {
            Some(Escape::Left(when)) if when.elapsed() < DOUBLE_ESCAPE_TIME => return None,
            Some(Escape::AtTop) => return files::leave_top(&mut self.session, &mut self.stack),
            _ => self.last_escape = is_escape.then(|| Escape::Left(Instant::now())),
        }
        if matches!(event, Event::Key(_) | Event::Click(..)) {
            self.session.message = None;
        }
        let input = self.session.settings.keymap.resolve(event);
        // These two work even while text is being typed, unless they are bound to letters.
        let is_control = matches!(input.event, Event::Key(Key::Ctrl(_)));
        if let Some(action @ (Action::Redraw | Action::Suspend)) = input.action
            && is_control
        {
            return self.act(action, None);
        }
        if self.stack.dialogs.is_empty() {
            let area = layout::view_area(&self.session, &self.stack, self.size);
            self.send_to_view(&input, area)
        } else {
            self.send_to_dialog(&input.event)
        }
    }

    /// Does what has waited for the solver or the probes. Call it before each frame.
    pub fn resume(&mut self) -> Option<Request> {
        self.refresh();
        files::resume_saving(&mut self.session, &mut self.stack)
    }

    pub fn editor_ended(&mut self, failure: Option<String>) {
        match failure {
            Some(failure) => self.session.warn(failure),
            None => (self.session).tell("Changes to the model count from the next start."),
        }
    }

    fn refresh(&mut self) {
        let App { session, stack, .. } = self;
        let news = session.workspace.poll_confirmation();
        stack.follow_model(session);
        if let Some(news) = news {
            toolchain::take_news(session, stack, news);
        }
        opening::resume(session, stack);
        machine::resume(session);
        if let Some(settled) = session.poll_decisions() {
            history::settle(session, stack, settled);
        }
        session.refresh();
        stack.tree.refresh(session);
    }

    fn send_to_dialog(&mut self, event: &Event) -> Option<Request> {
        let dialog = self.stack.dialogs.last_mut()?;
        let reply = match event {
            Event::Key(Key::Esc | Key::Ctrl('c')) => Reply::Close(None),
            _ => dialog.handle(event, &mut self.session),
        };
        match reply {
            Reply::Stay => None,
            Reply::Close(command) => {
                self.stack.dialogs.pop();
                self.run(command?)
            }
        }
    }

    fn send_to_view(&mut self, input: &Input, area: Rect) -> Option<Request> {
        let App { session, stack, .. } = self;
        match stack.top_mut().handle(input, session, area) {
            Response::Handled => None,
            Response::Run(command) => self.run(command),
            Response::Ignored => {
                if let Event::Paste(text) = &input.event {
                    many::offer_pasted(session, stack, text);
                }
                let action = input.action?;
                let focus = stack.top().focus(session, area);
                self.act(action, focus)
            }
        }
    }

    /// The keys that work in every view. Those that need a node do nothing without a `focus`.
    fn act(&mut self, action: Action, focus: Option<NodeId>) -> Option<Request> {
        let App { session, stack, .. } = self;
        let acts_on_many = matches!(
            action,
            Action::Yes | Action::Module | Action::No | Action::Reset | Action::Pin
        );
        if let Some(options) = acts_on_many
            .then(|| many::selection(session, stack, focus))
            .flatten()
        {
            match action {
                Action::Yes => many::set_level(session, stack, &options, Tri::Y),
                Action::Module => many::set_level(session, stack, &options, Tri::M),
                Action::No => many::set_level(session, stack, &options, Tri::N),
                Action::Reset => many::reset(session, stack, &options),
                _ => many::toggle_pins(session, &options),
            }
            return None;
        }
        match action {
            // Each view moves its own cursor.
            Action::Down | Action::Up | Action::PageDown | Action::PageUp => {}
            Action::First | Action::Last => {}
            Action::Open | Action::Unfold => stack.jump(session, focus?),
            Action::Back if !stack.is_tree_covered() => stack.go_back(session),
            Action::Close if !stack.is_tree_covered() => session.marks.clear(),
            Action::Back | Action::Fold | Action::Close => stack.close_top(),

            Action::Toggle => edit::toggle(session, stack, focus?),
            Action::Edit => edit::edit(session, stack, focus?),
            Action::Yes => edit::set_level(session, stack, focus?, Tri::Y),
            Action::Module => edit::set_level(session, stack, focus?, Tri::M),
            Action::No => edit::set_level(session, stack, focus?, Tri::N),
            Action::Reset => edit::reset(session, stack, focus?),
            Action::Add => edit::ask_for_fact(session, stack),
            Action::Pin => edit::toggle_pin(session, focus?),
            Action::Mark => many::mark(session, stack, focus?),
            Action::MarkAll => many::toggle_marks(session, &stack.top().listed_options(session)),
            Action::Compare => stack.ask(questions::comparison(
                session.workspace.project.kernel_source().is_some(),
            )),
            Action::Machine if session.workspace.project.kernel_source().is_none() => {
                session.tell("Machines are for Linux trees.");
            }
            Action::Machine => stack.show(Machine),
            Action::Take => compare::take(session, stack, focus),
            Action::Fragment => stack.ask(PathDialog::fragment("".as_ref())),
            Action::Undo => history::undo(session, stack),
            Action::Redo => history::redo(session, stack),
            Action::Fix => fix::show(session, stack, focus?),
            Action::Lean => fix::toggle_lean(session),
            Action::Autoremove => history::autoremove(session, stack),

            Action::Search => stack.show_only(SearchView::new(session)),
            Action::Why => stack.show(Why(focus?)),
            Action::Details => stack.show(Details(focus?)),
            Action::Effects => stack.show(Effects),
            Action::Changes => stack.show(Changes),
            Action::Problems => stack.show(Problems),
            Action::Help => match focus.filter(|_| !stack.is_on_top::<Details>()) {
                Some(node) => stack.show(Details(node)),
                None => stack.show(Help),
            },
            Action::Keys => stack.show(Help),
            Action::Parts => packages::choose(session, stack),
            Action::Filter => {
                stack.close_all();
                stack.tree.next_filter(session);
            }
            Action::Filters => stack.ask(questions::filter(session)),
            Action::New => new_options::toggle_list(session, stack),
            Action::NextNew => new_options::next(session, stack),
            Action::Names => switch_names(session),

            Action::Save => return files::save_open_file(session, stack, AfterSave::Stay),
            Action::SaveAs => stack.ask(questions::save_format()),
            Action::OpenFile => stack.ask(PathDialog::open(session.file_name().as_ref())),
            Action::Generate => return files::save_and_write_build_tree(session, stack),
            Action::Quit => return files::ask_to_quit(session, stack),

            Action::Editor => return files::edit_definition(session, focus?),
            Action::Mouse => return Some(toggle_mouse(session)),
            Action::Redraw => return Some(Request::Redraw),
            Action::Suspend => return Some(Request::Suspend),
        }
        None
    }

    /// Carries out what a component asked for.
    fn run(&mut self, command: Command) -> Option<Request> {
        let App { session, stack, .. } = self;
        match command {
            Command::Jump(node) => stack.jump(session, node),
            Command::Edit(node) => edit::edit(session, stack, node),
            Command::Set(goal) => edit::set(session, stack, goal),
            Command::SetNewFact(option) => edit::set_new_fact(session, stack, option),
            Command::Revert(option) => edit::revert(session, stack, option),
            Command::Unpin(options) => edit::release(session, &options),
            Command::ShowFixes(node) => fix::show(session, stack, node),
            Command::ShowFixesFor(aim) => {
                stack.close_pages::<Fixes>();
                stack.show(Fixes::for_aim(aim));
            }
            Command::ShowCode(word) => stack.show(Code(word)),
            Command::ApplyFix(chosen, aim, consent) => {
                fix::apply(session, stack, &chosen, &aim, consent)
            }
            Command::ShowWholeFix(fix) => stack.show(WholeFix(*fix)),
            Command::ShowDetails(node) => stack.show(Details(node)),
            Command::Load(found) => packages::load(session, stack, &found),
            Command::SetFilter(filter) => {
                stack.close_all();
                stack.tree.set_filter(session, filter);
            }
            Command::Compare(reference) => compare::with(session, stack, reference),
            Command::AskWhatToCompare => stack.ask(PathDialog::comparison("".as_ref())),
            Command::CompareWithFile(path) => compare::with_file(session, stack, &path),
            Command::ChooseMachine(Some(word)) => machine::choose(session, word),
            Command::ChooseMachine(None) => machine::forget(session),
            Command::AskForMachine => stack.ask(PathDialog::machine()),
            Command::ToggleInitramfs => machine::toggle_initramfs(session),
            Command::TakeFragment(path) => many::offer_fragment(session, stack, &path),
            Command::LeaveTop => {
                self.last_escape = Some(Escape::AtTop);
                session.tell(format!(
                    "This is the top. Esc again, or {}, quits.",
                    session.key(Action::Quit)
                ));
            }
            Command::Propose(step) => history::propose(session, stack, step),
            Command::ProposeDespiteMachine(step) => history::propose_to_pins(session, stack, step),
            Command::Apply(step) => history::apply(session, stack, step),
            Command::ChangePackages(changes, aim) => {
                packages::change(session, stack, &changes, aim.as_ref());
            }
            Command::SaveAs(format, then) => stack.ask(PathDialog::save_as(session, format, then)),
            Command::Save(target) => return files::save(session, stack, target),
            Command::SaveWithoutValues(target) => {
                return files::save_unless_harmful(session, stack, target);
            }
            Command::Overwrite(target) => return files::overwrite(session, stack, target),
            Command::WriteBack(wish) => return write_back::write(session, stack, wish),
            Command::Open(path) => opening::open(session, stack, path),
            Command::DiscardAndOpen(path) => opening::discard_and_open(session, stack, &path),
            Command::Recover(unsaved) => opening::recover(session, stack, &unsaved),
            Command::DiscardRecovered => opening::discard_recovered(session),
            Command::Quit => return Some(files::quit(session)),
            Command::QuitKeepingEdits => return Some(files::quit_keeping_edits(session)),
        }
        None
    }
}

fn switch_names(session: &mut Session) {
    let (names, message) = match session.names {
        Names::WhereThereIsRoom => (Names::BeforePrompts, "Names stand before the prompts."),
        Names::BeforePrompts => (Names::Never, "Rows have no names."),
        Names::Never => (
            Names::WhereThereIsRoom,
            "Rows have names where there is room.",
        ),
    };
    session.names = names;
    session.tell(message);
}

fn toggle_mouse(session: &mut Session) -> Request {
    let is_on = !session.settings.mouse;
    session.settings.mouse = is_on;
    if is_on {
        session.tell("The mouse is on.");
    } else {
        session.tell("The mouse is off, so text can be selected.");
    }
    Request::Mouse(is_on)
}
