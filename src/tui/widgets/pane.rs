//! What there is to say about one node: briefly in the pane, or in full as a page.

use ratatui::style::Style;

use crate::model::{
    NodeId, NodeKind, OptionId, Origin, Reason, Relation, counted, following, repeats,
};
use crate::solver::Verdict;
use crate::tui::app::App;
use crate::tui::keymap::Action;
use crate::tui::widgets::page::{Link, Page, clipped, clipped_start, justified, span};
use crate::tui::widgets::row::is_locked;
use crate::workspace::Question;

const MAX_REASON_LINES: usize = 6;
/// Beyond this many characters the pane ends, which bounds what moving the cursor sends down the line.
const MAX_CHARACTERS: usize = 950;

impl App {
    pub fn pane(&self, node: NodeId, width: usize, height: usize) -> Page<'_> {
        let (engine, theme) = (self.engine(), &self.settings.theme);
        let mut page = Page::new(width, theme);
        let is_roomy = height > 12;
        self.title(&mut page, node, is_roomy);
        self.standing(&mut page, node, if is_roomy { MAX_REASON_LINES } else { 3 });
        if let Some(help) = engine.help(node) {
            if is_roomy {
                page.gap();
            }
            page.prose(&help);
        }
        if let Some(option) = engine.tree()[node].option.filter(|_| is_roomy) {
            page.gap();
            for Relation { heading, options } in engine.relations(option) {
                let names: Vec<&str> = options
                    .iter()
                    .take(width / 3)
                    .map(|other| engine.name(*other))
                    .collect();
                let heading = format!("{heading} ({}): ", options.len());
                let names = clipped(&names.join(" "), width.saturating_sub(heading.len()), theme);
                page.line(
                    vec![span(heading, theme.faint), span(names, Style::new())],
                    None,
                );
            }
        }
        let mut characters = 0;
        let is_affordable = |(line, _): &&(ratatui::text::Line, _)| {
            characters += line
                .spans
                .iter()
                .map(|span| span.content.trim().len())
                .sum::<usize>();
            characters <= MAX_CHARACTERS
        };
        let fitting = page
            .lines
            .iter()
            .take(height)
            .take_while(is_affordable)
            .count();
        if page
            .lines
            .iter()
            .skip(fitting)
            .any(|(line, _)| line.width() > 0)
        {
            page.lines.truncate(fitting.min(height.saturating_sub(1)));
            page.line(
                vec![span(
                    format!(
                        "{} {} for more",
                        theme.glyphs().ellipsis,
                        self.key(Action::Details)
                    ),
                    theme.faint,
                )],
                None,
            );
        }
        page
    }

    pub fn details(&self, node: NodeId, width: usize) -> Page<'_> {
        let (engine, theme, tree) = (self.engine(), &self.settings.theme, self.engine().tree());
        let mut page = Page::new(width, theme);
        self.title(&mut page, node, true);
        self.standing(&mut page, node, usize::MAX);
        page.gap();
        page.prose(&engine.help(node).unwrap_or_default());
        let definitions = tree[node]
            .option
            .map_or(vec![node], |option| engine.nodes(option).to_vec());
        for definition in definitions.into_iter().map(|node| &tree[node]) {
            page.heading(&format!(
                "As written in {}",
                engine.sources().label(definition.place)
            ));
            let mut written = definition.definition;
            written.end = definition
                .help
                .filter(|help| help.end == written.end)
                .map_or(written.end, |help| help.start);
            let lines = engine
                .sources()
                .slice(definition.place.file, written)
                .lines()
                .filter(|line| !line.trim().trim_matches('-').eq("help"));
            lines.for_each(|line| {
                page.text(
                    line.trim(),
                    if line.starts_with([' ', '\t']) { 6 } else { 2 },
                    Style::new(),
                )
            });
        }
        for Relation { heading, options } in tree[node]
            .option
            .map(|option| engine.relations(option))
            .unwrap_or_default()
        {
            page.heading(heading);
            options.into_iter().for_each(|other| {
                self.option_item(&mut page, other, &engine.assignment(&engine.present(other)))
            });
        }
        page
    }

    pub fn option_item(&self, page: &mut Page, option: OptionId, text: &str) {
        let engine = self.engine();
        let aside = clipped(
            engine.caption(option).unwrap_or_default(),
            page.width.saturating_sub(text.len() + 6),
            &self.settings.theme,
        );
        page.item(
            text,
            2,
            Style::new(),
            &aside,
            engine.main_node(option).map(Link::Node),
        );
    }

    fn title(&self, page: &mut Page, node: NodeId, with_prompt: bool) {
        let (engine, theme, entry) = (
            self.engine(),
            &self.settings.theme,
            &self.engine().tree()[node],
        );
        let (name, kind) = match (entry.kind, entry.option) {
            (NodeKind::Choice, _) => ("", "choice"),
            (_, Some(option)) => (engine.name(option), engine.kind(option).name()),
            (NodeKind::Comment, _) => ("", "comment"),
            _ => ("", "menu"),
        };
        let left = vec![
            span(name, theme.name.patch(theme.heading)),
            span(
                if name.is_empty() {
                    kind.into()
                } else {
                    format!("  {kind}")
                },
                theme.faint,
            ),
        ];
        let place = clipped_start(
            &engine.sources().label(entry.place),
            page.width.saturating_sub(name.len() + kind.len() + 4),
            theme,
        );
        page.lines
            .push((justified(left, span(place, theme.faint), page.width), None));
        if with_prompt {
            entry
                .prompt
                .iter()
                .filter(|prompt| !repeats(name, prompt))
                .for_each(|prompt| page.text(prompt, 0, theme.heading));
            page.gap();
        }
    }

    /// Where the value comes from; or why it is locked, and the way out.
    fn standing(&self, page: &mut Page, node: NodeId, most_lines: usize) {
        let (engine, theme) = (self.engine(), &self.settings.theme);
        let option = engine.tree()[node].named_option();
        if let Some(option) = option.filter(|option| self.summary.conflicts.contains(option)) {
            page.text("In conflict:", 0, theme.bad);
            return page.reasons(engine, &engine.explain_conflict(option).because);
        }
        if option
            .is_some_and(|option| matches!(engine.origin(option), Origin::Heading | Origin::Part))
        {
            return;
        }
        if !is_locked(engine, node) {
            return option
                .into_iter()
                .for_each(|option| page.text(&self.provenance(option), 0, Style::new()));
        }
        // This line keeps its place while the solver works, so that nothing below it moves.
        let (text, style) = self.outlook(node);
        page.line(vec![span(clipped(&text, page.width, theme), style)], None);
        let mut reasons = option.map_or_else(
            || engine.explain_hidden(node),
            |option| engine.explain(option, None),
        );
        Reason::prune(&mut reasons, most_lines);
        page.reasons(engine, &reasons);
    }

    fn outlook(&self, node: NodeId) -> (String, Style) {
        let (engine, theme) = (self.engine(), &self.settings.theme);
        let (why, fix) = (self.key(Action::Why), self.key(Action::Fix));
        let advice = self
            .advisor
            .answer(&Question::unlocking(engine, node, true));
        match advice.map(|advice| &advice.verdict).or(self.verdict(node)) {
            Some(Verdict::Fixable(fixes)) if !fixes.is_empty() => {
                let best = &fixes[0];
                let what = match &best.settings()[..] {
                    [] => "can be set".into(),
                    [only] => format!("set {}", engine.assignment(only)),
                    several => counted(several.len(), "change"),
                };
                (
                    format!("Locked. {fix}: {what}{}", following(best.effects.len())),
                    theme.good,
                )
            }
            _ if advice.is_some_and(|advice| !advice.parts.is_empty()) => (
                format!("Needs a package that is not loaded. {fix}: add it"),
                theme.good,
            ),
            Some(Verdict::Impossible) => (
                format!("Can never change in this model. {why}: the proof"),
                theme.bad,
            ),
            Some(Verdict::Excluded(_)) => {
                (format!("Excluded by your pins. {fix}: which"), theme.bad)
            }
            Some(Verdict::Unknown) => (
                "Locked; the solver found no way and no proof.".into(),
                Style::new(),
            ),
            _ => ("Locked.".into(), Style::new()),
        }
    }

    fn provenance(&self, option: OptionId) -> String {
        let (engine, workspace) = (self.engine(), &self.workspace);
        let origin = match (
            engine.origin(option),
            workspace.line_of(option).zip(workspace.start()),
        ) {
            (Origin::Input, Some((line, start))) if !workspace.is_pinned(option) => {
                format!("from {}:{line}", start.name)
            }
            (Origin::Input, _) => "set by you".into(),
            (Origin::Default(place), _) => {
                format!("by the default at {}", engine.sources().label(place))
            }
            (Origin::Forced(selector), _) => format!("selected by {}", engine.name(selector)),
            (Origin::Suggested(implier), _) => format!("implied by {}", engine.name(implier)),
            (Origin::Limited(place), _) => {
                format!("held in the range at {}", engine.sources().label(place))
            }
            (Origin::Inferred, _) => "inferred to settle a conflict".into(),
            (Origin::Fixed(_) | Origin::Part | Origin::Heading, _) => "as the model decides".into(),
            (Origin::Open, _) => "as no decision settles it yet".into(),
            (Origin::Unknown, _) => "as far as the solver can tell".into(),
            (Origin::Unset, _) if engine.choice_of(option).is_some() => {
                "as it is not the one chosen".into()
            }
            (Origin::Unset, _) => "as nothing sets it".into(),
        };
        let range = engine
            .range(option)
            .map(|(low, high)| format!(" From {low} to {high}."))
            .unwrap_or_default();
        format!("Is {}, {origin}.{range}", engine.spelled(option))
    }
}
