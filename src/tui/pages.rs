//! The views that cover the tree: why, fixes, changes, problems, keys.

use ratatui::style::Style;

use super::app::App;
use super::keymap::{Action, GUIDE};
use crate::model::{
    Change, Goal, NodeId, Status, Value, abridged, change_words, counted, effect_words, following,
    grouped_effects,
};
use crate::solver::{Aim, Fix, Verdict};
use crate::source::Severity;
use crate::tui::views::outline::Scroll;
use crate::tui::widgets::page::{Link, Page, span};
use crate::tui::widgets::row::is_locked;
use crate::workspace::{Advice, LoadChange, Question, part_names};

#[derive(Clone, PartialEq)]
pub enum Topic {
    Details(NodeId),
    Why(NodeId),
    Fixes(Question),
    Effects,
    Changes,
    Problems,
    Keys,
}

const MAX_EFFECTS: usize = 40;

impl Topic {
    pub fn title(&self) -> &'static str {
        match self {
            Topic::Details(_) => "Details",
            Topic::Why(_) => "Why",
            Topic::Fixes(_) => "Fixes",
            Topic::Effects => "What the last step changed",
            Topic::Changes => "Changes",
            Topic::Problems => "Conflicts and warnings",
            Topic::Keys => "Keys",
        }
    }

    /// The cursor starts on the first link, unless the page is about one option, which keys then act on.
    pub fn selected_line(&self, scroll: &Scroll, links: &[Option<Link>]) -> usize {
        let starts_on_link =
            scroll.selected == 0 && !matches!(self, Topic::Details(_) | Topic::Why(_));
        links
            .iter()
            .position(Option::is_some)
            .filter(|_| starts_on_link)
            .unwrap_or(scroll.selected)
    }

    fn hints(&self) -> &'static [(Action, &'static str)] {
        use Action::{Close, Down, Fix, Open, Reset, SaveAs, Toggle, Undo, Why};
        match self {
            Topic::Details(_) | Topic::Why(_) => &[
                (Close, "back"),
                (Open, "go to"),
                (Toggle, "toggle"),
                (Why, "why"),
                (Fix, "fix"),
            ],
            Topic::Fixes(_) => &[(Open, "apply"), (Down, "next"), (Close, "back")],
            Topic::Effects => &[
                (Close, "back"),
                (Open, "go to"),
                (Why, "why"),
                (Undo, "undo"),
            ],
            Topic::Changes => &[
                (Close, "back"),
                (Open, "go to"),
                (Reset, "revert"),
                (Why, "why"),
                (SaveAs, "save as fragment"),
            ],
            Topic::Problems => &[(Close, "back"), (Open, "go to"), (Fix, "fix")],
            Topic::Keys => &[(Close, "back"), (Down, "more")],
        }
    }
}

impl App {
    pub fn page_hints(&self, topic: &Topic) -> &'static [(Action, &'static str)] {
        let is_hopeless = |advice: &Advice| {
            matches!(advice.verdict, Verdict::Impossible | Verdict::Unknown)
                && advice.parts.is_empty()
        };
        match topic {
            Topic::Fixes(question) if self.advisor.answer(question).is_some_and(is_hopeless) => {
                &[(Action::Open, "go to"), (Action::Close, "back")]
            }
            _ => topic.hints(),
        }
    }

    /// What the solver must answer for the page.
    pub fn question_of(&self, topic: &Topic) -> Option<Question> {
        match topic {
            Topic::Fixes(question) => Some(question.clone()),
            Topic::Why(node) | Topic::Details(node) => is_locked(self.engine(), *node)
                .then(|| Question::unlocking(self.engine(), *node, true)),
            _ => None,
        }
    }

    pub fn page(&self, topic: &Topic, width: usize) -> Page<'_> {
        let mut page = Page::new(width, &self.settings.theme);
        let advice = self
            .question_of(topic)
            .map(|question| self.advisor.answer(&question));
        match topic {
            Topic::Details(node) => return self.details(*node, width),
            Topic::Why(node) => self.why(&mut page, *node, advice),
            Topic::Fixes(question) => self.fixes(&mut page, &question.aims[0], advice.flatten()),
            Topic::Effects => self.change_list(&mut page, "Changed", &self.last_changes),
            Topic::Changes => self.changes(&mut page),
            Topic::Problems => self.problems(&mut page),
            Topic::Keys => self.keys(&mut page),
        }
        if page.lines.is_empty() {
            page.text("None.", 0, Style::new());
        }
        page
    }

    fn why(&self, page: &mut Page, node: NodeId, advice: Option<Option<&Advice>>) {
        let (engine, entry) = (self.engine(), &self.engine().tree()[node]);
        let option = entry.named_option();
        let state = match option {
            Some(option) => format!("{} is {}", engine.name(option), engine.spelled(option)),
            None => format!(
                "\"{}\" is {}",
                entry.prompt.as_deref().unwrap_or_default(),
                if engine.is_visible(node) {
                    "shown"
                } else {
                    "hidden"
                }
            ),
        };
        page.heading(&match advice {
            None => format!("{state}, and can be changed"),
            Some(_) => format!("{state}, and locked"),
        });
        page.reasons(
            engine,
            &option.map_or_else(
                || engine.explain_hidden(node),
                |option| engine.explain(option, None),
            ),
        );
        match advice {
            Some(Some(advice)) if advice.status() >= Status::Unknown => {
                self.fixes(page, &advice.aim, Some(advice))
            }
            Some(_) => {
                page.gap();
                page.text(
                    &format!("{} shows how to unlock it.", self.key(Action::Fix)),
                    0,
                    self.settings.theme.faint,
                );
            }
            None => {}
        }
    }

    pub fn aim_words(&self, aim: &Aim) -> String {
        let engine = self.engine();
        match aim {
            Aim::Visible(node) => format!(
                "Showing \"{}\"",
                engine.tree()[*node]
                    .prompt
                    .as_deref()
                    .or(engine.tree()[*node]
                        .option
                        .map(|option| engine.name(option)))
                    .unwrap_or_default()
            ),
            Aim::NoConflict(option) => format!("Settling {}", engine.name(*option)),
            _ => aim
                .goals()
                .iter()
                .map(|goal| engine.assignment(goal))
                .collect::<Vec<_>>()
                .join(" "),
        }
    }

    fn fixes(&self, page: &mut Page, asked: &Aim, advice: Option<&Advice>) {
        let (engine, theme) = (self.engine(), &self.settings.theme);
        let Some(advice) = advice else {
            return page.text(
                &format!(
                    "{}: looking for fixes{}",
                    self.aim_words(asked),
                    theme.glyphs().ellipsis
                ),
                0,
                theme.faint,
            );
        };
        let wanted = self.aim_words(&advice.aim);
        page.heading(&match &advice.verdict {
            Verdict::Satisfied => format!("{wanted} holds already."),
            Verdict::Fixable(_) if matches!(advice.aim, Aim::NoConflict(_)) => wanted,
            Verdict::Fixable(_) => format!("{wanted} is locked"),
            Verdict::Excluded(_) => format!("{wanted} is excluded by your pins"),
            Verdict::Impossible if !advice.parts.is_empty() => {
                format!("{wanted} is impossible with what is loaded")
            }
            Verdict::Impossible => format!("{wanted} is impossible in this model"),
            Verdict::Unknown => {
                format!("{wanted}: the solver found no fix, and no proof that there is none")
            }
        });
        match &advice.verdict {
            Verdict::Fixable(fixes) => fixes
                .iter()
                .zip(1..)
                .for_each(|(fix, number)| self.fix(page, fix, number, &advice.aim)),
            Verdict::Excluded(pins) => {
                let names: Vec<String> = pins.iter().map(|pin| engine.assignment(pin)).collect();
                page.gap();
                page.item(
                    &format!("Release {} and look again", names.join(", ")),
                    0,
                    theme.good,
                    "",
                    Some(Link::Release(pins.iter().map(|pin| pin.option).collect())),
                );
                page.gap();
                page.reasons(engine, &advice.reasons(engine));
            }
            _ => {
                for picks in &advice.parts {
                    let link = Link::PackageChange(picks.clone(), advice.aim.clone());
                    page.item(
                        &format!("Make it possible: add {}", part_names(picks)),
                        0,
                        theme.good,
                        "",
                        Some(link),
                    );
                }
                page.reasons(engine, &advice.reasons(engine));
            }
        }
    }

    fn fix(&self, page: &mut Page, fix: &Fix, number: usize, aim: &Aim) {
        let (engine, theme) = (self.engine(), &self.settings.theme);
        page.gap();
        let summary = match fix.changes.len() {
            0 => format!("Set it{}", following(fix.effects.len())),
            count => format!(
                "Fix {number}: {}{}",
                counted(count, "change"),
                following(fix.effects.len())
            ),
        };
        page.item(
            &summary,
            0,
            theme.good.patch(theme.heading),
            "",
            Some(Link::Fix {
                settings: fix.settings(),
                aim: aim.clone(),
            }),
        );
        for change in &fix.changes {
            let prompt = engine
                .caption(change.option)
                .map(|prompt| format!("  {prompt}"))
                .unwrap_or_default();
            let words = change_words(engine, change);
            let prompt = crate::tui::widgets::page::clipped(
                &prompt,
                page.width.saturating_sub(words.len() + 2),
                theme,
            );
            page.line(
                vec![
                    span(format!("  {words}"), theme.name),
                    span(prompt, Style::new()),
                ],
                None,
            );
        }
        for (heading, group) in grouped_effects(engine, &fix.effects) {
            let names = abridged(
                group.iter().map(|effect| effect_words(engine, effect)),
                MAX_EFFECTS,
                " ",
            );
            let is_loss = group.iter().all(|effect| effect.to == Value::N);
            page.item(
                &format!("{heading}: {names}"),
                4,
                if is_loss { theme.bad } else { theme.faint },
                "",
                None,
            );
        }
        fix.conflicts.iter().for_each(|option| {
            page.text(
                &format!("warning: leaves {} in conflict", engine.name(*option)),
                4,
                theme.bad,
            )
        });
    }

    fn change_list(&self, page: &mut Page, heading: &str, changes: &[Change]) {
        if !changes.is_empty() {
            page.heading(&format!("{heading} ({})", changes.len()));
        }
        changes.iter().for_each(|change| {
            self.option_item(page, change.option, &change_words(self.engine(), change))
        });
    }

    fn changes(&self, page: &mut Page) {
        let (engine, difference) = (self.engine(), self.workspace.changes());
        self.workspace
            .package_changes()
            .iter()
            .for_each(|pick| page.text(&format!("Now {pick}"), 0, self.settings.theme.changed));
        self.change_list(page, "Yours", &difference.causes);
        self.change_list(page, "What followed", &difference.consequences);
        let mut groups = [
            ("Changed by loading alone", Vec::new()),
            ("New since the file was saved", Vec::new()),
            ("Hidden, so no longer saved", Vec::new()),
        ];
        for change in self.workspace.load_changes() {
            match change {
                LoadChange::Overruled(request) => {
                    let Goal {
                        option,
                        value: from,
                    } = request.goal;
                    groups[0].1.push((
                        option,
                        change_words(
                            engine,
                            &Change {
                                option,
                                from,
                                to: self.workspace.loaded_value(option).clone(),
                            },
                        ),
                    ));
                }
                LoadChange::New(option) => groups[1]
                    .1
                    .push((option, engine.assignment(&engine.present(option)))),
                LoadChange::Outdated(..) => {}
                LoadChange::Dropped(request) => groups[2]
                    .1
                    .push((request.goal.option, engine.name(request.goal.option).into())),
            }
        }
        if let Some(note) = self.workspace.start_note() {
            page.gap();
            return page.text(note.message(), 0, self.settings.theme.faint);
        }
        for mismatch in &self.workspace.mismatches {
            page.gap();
            page.text(mismatch.warning.message(), 0, self.settings.theme.bad);
        }
        for (heading, items) in groups.into_iter().filter(|(_, items)| !items.is_empty()) {
            page.heading(&format!("{heading} ({})", items.len()));
            items
                .into_iter()
                .for_each(|(option, text)| self.option_item(page, option, &text));
        }
        if !self.workspace.refused().is_empty() {
            page.heading(&format!(
                "Lines of the file that are ignored ({})",
                self.workspace.refused().len()
            ));
            self.workspace.refused().iter().for_each(|(name, line)| {
                page.item(name, 2, Style::new(), &format!("line {line}"), None)
            });
        }
    }

    fn problems(&self, page: &mut Page) {
        let (engine, theme) = (self.engine(), &self.settings.theme);
        for option in &self.summary.conflicts {
            page.gap();
            page.reasons(engine, &[engine.explain_conflict(*option)]);
        }
        for warning in &self.summary.warnings {
            page.gap();
            let style = if warning.severity() == Severity::Note {
                Style::new()
            } else {
                theme.bad
            };
            warning
                .to_string()
                .lines()
                .zip([style].into_iter().chain(std::iter::repeat(Style::new())))
                .for_each(|(line, style)| page.text(line, 2, style));
        }
    }

    fn keys(&self, page: &mut Page) {
        let theme = &self.settings.theme;
        for (heading, actions) in GUIDE {
            page.heading(heading);
            for (action, meaning) in actions {
                let (keys, first) = (
                    self.settings.keymap.names(*action).join(" "),
                    page.lines.len(),
                );
                let column = 22.min(page.width / 2);
                page.text(meaning, column, Style::new());
                page.lines[first].0.spans[0] =
                    span(format!("  {keys:0$} ", column.saturating_sub(3)), theme.key);
            }
        }
        page.heading("Markers");
        page.text("[*] on   [ ] off   [?] still open   <M> a module   {M} at least a module   -*- held on by something else   (X) chosen   (text) a value", 2, Style::new());
    }
}
