//! One option as a line: menuconfig's marker, its prompt, and a word on its status.

use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use crate::model::{
    Engine, Fact, Kind, NodeId, NodeKind, OptionId, Origin, Reason, Status, Tri, Value, repeats,
};
use crate::solver::Verdict;
use crate::tui::app::App;
use crate::tui::views::outline::Row;
use crate::tui::widgets::page::{clipped, clipped_start, justified, span};
use crate::workspace::Question;

const MAX_VALUE_WIDTH: usize = 24;
const MAX_NAME_WIDTH: usize = 30;

/// Whether the user can do nothing with the node as things are.
pub fn is_locked(engine: &dyn Engine, node: NodeId) -> bool {
    match engine.tree()[node].named_option() {
        Some(option) => !engine.is_changeable(option),
        None => !engine.is_visible(node),
    }
}

fn marker(engine: &dyn Engine, node: NodeId) -> Option<String> {
    let option = engine.tree()[node].option?;
    let (value, kind) = (engine.value(option), engine.kind(option));
    let sign = [' ', 'M', '*'][value.tri() as usize];
    let may_be_module = engine.allows(option, &Value::M);
    Some(match value {
        Value::Open => if kind.is_switch() { "[?]" } else { "(?)" }.into(),
        Value::Tri(_) if engine.decisions().is_some() && engine.is_changeable(option) => {
            format!("[{sign}]")
        }
        Value::Text(text) if kind == Kind::BoolData && engine.is_changeable(option) => {
            format!("[*] ({text})")
        }
        Value::Text(text) => format!("({text})"),
        _ if kind == Kind::Data => "( )".into(),
        _ if engine.origin(option) == Origin::Heading => return None,
        _ if engine.tree()[node].kind == NodeKind::Choice && !engine.is_changeable(option) => {
            return None;
        }
        _ if engine.choice_of(option).is_some() && !may_be_module => {
            format!("({})", if value.tri().is_on() { 'X' } else { ' ' })
        }
        Value::Tri(Tri::M | Tri::Y) if !engine.is_changeable(option) => format!("-{sign}-"),
        _ if !engine.allows(option, &Value::N) => format!("{{{sign}}}"),
        _ if kind == Kind::Tristate && (may_be_module || !engine.is_changeable(option)) => {
            format!("<{sign}>")
        }
        _ => format!("[{sign}]"),
    })
}

fn label(engine: &dyn Engine, node: NodeId) -> String {
    let tree = engine.tree();
    let prompt = tree[node]
        .prompt
        .as_deref()
        .or(tree[node].option.map(|option| engine.name(option)))
        .unwrap_or_default();
    let is_chosen = |child: &NodeId| {
        tree[*child]
            .option
            .is_some_and(|member| *engine.value(member) == Value::Y)
    };
    match tree[node].kind {
        NodeKind::Comment => format!("*** {prompt} ***"),
        NodeKind::Choice => match tree
            .children(node)
            .find(is_chosen)
            .and_then(|member| tree[member].prompt.as_deref())
        {
            Some(chosen) => format!("{prompt} ({chosen})"),
            None => prompt.into(),
        },
        _ => prompt.into(),
    }
}

/// The first thing that a list of reasons asks for.
fn nearest_cause(engine: &dyn Engine, reasons: &[Reason]) -> Option<String> {
    let reason = reasons.first()?;
    match &reason.fact {
        Fact::Needs { option, wanted, .. } => {
            Some(format!("needs {}{wanted}", engine.name(*option)))
        }
        Fact::Absent { name, parts } => Some(format!("needs {}", parts.first().unwrap_or(name))),
        Fact::Rule {
            option,
            verb: "requires",
            ..
        } => Some(format!("held by {}", engine.name(*option))),
        Fact::OneOf | Fact::AllOf | Fact::PromptHidden => nearest_cause(engine, &reason.because),
        _ => None,
    }
}

impl App {
    /// The solver's word on a locked node, as far as it has come.
    pub fn verdict(&self, node: NodeId) -> Option<&Verdict> {
        let answer = |in_full| {
            self.advisor
                .answer(&Question::unlocking(self.engine(), node, in_full))
        };
        answer(true)
            .or_else(|| answer(false))
            .map(|advice| &advice.verdict)
    }

    /// With the status that can stand in for it where there is little room.
    fn tag(&self, node: NodeId) -> (String, Style, Option<Status>) {
        let (engine, theme) = (self.engine(), &self.settings.theme);
        let option = engine.tree()[node].option;
        if option.is_some_and(|option| self.summary.conflicts.contains(&option)) {
            return ("conflict".into(), theme.bad, None);
        }
        if !is_locked(engine, node) {
            let (word, style) = match option.map(|option| (option, engine.origin(option))) {
                Some((option, _)) if self.workspace.is_pinned(option) => ("pinned", theme.changed),
                Some((_, Origin::Input)) if engine.decisions().is_some() => {
                    ("decided", theme.changed)
                }
                Some((_, Origin::Unknown)) => (Status::Unknown.name(), theme.faint),
                Some((_, Origin::Inferred)) => ("inferred", theme.faint),
                Some((option, _)) if self.workspace.is_new(option) => ("new", theme.good),
                _ => Default::default(),
            };
            return (word.into(), style, None);
        }
        let is_on = option.is_some_and(|option| engine.value(option).tri().is_on());
        let reasons = || match option.filter(|_| engine.is_visible(node)) {
            Some(option) => engine.explain(option, None),
            None => engine.explain_hidden(node),
        };
        let lacks_a_part = || {
            engine.packages().is_some()
                && matches!(
                    reasons().first(),
                    Some(Reason {
                        fact: Fact::Absent { .. },
                        ..
                    })
                )
        };
        let is_switch = option.is_some_and(|option| engine.kind(option).is_switch());
        let (text, status) = match (
            self.verdict(node),
            option.map(|option| engine.origin(option)),
        ) {
            _ if engine.tree()[node].kind == NodeKind::Comment => (String::new(), None),
            (_, Some(Origin::Heading)) => (String::new(), None),
            (_, Some(Origin::Part)) => ("package".into(), None),
            (_, Some(Origin::Fixed(word))) => (word.into(), None),
            (_, Some(Origin::Forced(decision)))
                if engine.decisions().is_some() && is_switch && !is_on =>
            {
                (
                    format!("excluded by {}", engine.name(decision)),
                    Some(Status::Excluded),
                )
            }
            (_, Some(Origin::Forced(selector))) => (
                format!("set by {}", engine.name(selector)),
                Some(Status::Locked),
            ),
            (Some(Verdict::Impossible), _) if !lacks_a_part() => (
                if is_on {
                    "always on"
                } else {
                    Status::Impossible.name()
                }
                .into(),
                None,
            ),
            (Some(Verdict::Excluded(pins)), _) => {
                let names: Vec<&str> = pins.iter().map(|pin| engine.name(pin.option)).collect();
                (
                    format!("excluded by {}", names.join(", ")),
                    Some(Status::Excluded),
                )
            }
            _ => (
                nearest_cause(engine, &reasons()).unwrap_or(Status::Locked.name().into()),
                Some(Status::Locked),
            ),
        };
        (text, theme.faint, status)
    }

    fn marker_span(&self, node: NodeId, style: Style) -> Option<Span<'static>> {
        let (marker, theme) = (marker(self.engine(), node)?, &self.settings.theme);
        let marker = if marker.width() > MAX_VALUE_WIDTH {
            clipped(&marker, MAX_VALUE_WIDTH - 1, theme) + ")"
        } else {
            marker
        };
        let is_changed = |option: OptionId| self.summary.changed.contains(&option);
        Some(span(
            marker + " ",
            if self.engine().tree()[node].option.is_some_and(is_changed) {
                theme.changed
            } else {
                style
            },
        ))
    }

    pub fn tree_line(
        &self,
        Row {
            node,
            depth,
            is_unfolded,
        }: Row,
        width: usize,
    ) -> Line<'static> {
        let (engine, theme) = (self.engine(), &self.settings.theme);
        let is_greyed = is_locked(engine, node)
            && !(is_unfolded.is_some()
                && engine
                    .tree()
                    .children(node)
                    .any(|child| engine.is_visible(child)));
        let style = if is_greyed { theme.faint } else { Style::new() };
        let fold = is_unfolded.map_or(" ", |is_unfolded| {
            if is_unfolded {
                theme.glyphs().unfolded
            } else {
                theme.glyphs().folded
            }
        });
        let mut spans = vec![span(
            format!("{:1$}{fold} ", "", (2 * depth).min(width / 3)),
            style,
        )];
        spans.extend(self.marker_span(node, style));
        let room = width.saturating_sub(spans.iter().map(Span::width).sum());
        let (label, (tag, tag_style, status)) = (label(engine, node), self.tag(node));
        // The prompt matters more than the cause, so the tag falls back to one word before that is cut.
        let is_crowded = label.width() + tag.width() + 2 > room && tag.width() > room / 3;
        let tag = clipped(
            status
                .filter(|_| is_crowded)
                .map_or(&tag, |status| status.name()),
            room.saturating_sub(4),
            theme,
        );
        spans.push(span(
            clipped(
                &label,
                room.saturating_sub(tag.width() + usize::from(!tag.is_empty())),
                theme,
            ),
            style,
        ));
        justified(spans, span(tag, tag_style), width)
    }

    /// A search hit: its value, name and prompt, and below that its way through the menus.
    pub fn hit_lines(&self, node: NodeId, width: usize) -> [Line<'static>; 2] {
        let (engine, theme, tree) = (self.engine(), &self.settings.theme, self.engine().tree());
        let style = if is_locked(engine, node) {
            theme.faint
        } else {
            Style::new()
        };
        let mut spans = vec![
            self.marker_span(node, style)
                .unwrap_or(span(format!(" {}  ", theme.glyphs().folded), style)),
        ];
        let name = tree[node].named_option().map(|option| engine.name(option));
        spans.extend(name.map(|name| {
            span(
                clipped(name, MAX_NAME_WIDTH.max(width / 2), theme) + "  ",
                theme.name.patch(style),
            )
        }));
        let room = width.saturating_sub(spans.iter().map(Span::width).sum());
        let prompt = tree[node].prompt.as_deref().unwrap_or("(no prompt)");
        spans.extend(
            (!name.is_some_and(|name| repeats(name, prompt)))
                .then(|| span(clipped(prompt, room, theme), style)),
        );
        let (tag, tag_style, _) = self.tag(node);
        let tag = clipped(&tag, width / 2, theme);
        let path = clipped_start(
            &tree.path(node).join(" > "),
            width.saturating_sub(tag.width() + 6),
            theme,
        );
        [
            Line::from(spans),
            justified(
                vec![span(format!("    {path}"), theme.faint)],
                span(tag, tag_style),
                width,
            ),
        ]
    }
}
