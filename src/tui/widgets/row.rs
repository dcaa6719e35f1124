//! One node as a row of the tree, or as a search hit: menuconfig's marker, the prompt, and a tag.

use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::tag::Tag;
use super::text::{clip_end, clip_start, justify, span, width_of};
use crate::model::{Engine, Kind, NodeId, NodeKind, OptionId, Origin, Status, Tri, Value, repeats};
use crate::tui::session::{Names, Session};
use crate::workspace::Question;

const MAX_MARKER_WIDTH: usize = 24;
/// A name may take this much, or half the row if that is more.
const NAME_WIDTH: usize = 30;

const MIN_WIDTH_FOR_NAMES: usize = 82;

/// A node as the tree lists it.
#[derive(Clone, Copy)]
pub struct Row {
    pub node: NodeId,
    pub depth: usize,
    pub fold: Fold,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Fold {
    /// There is nothing below it.
    Leaf,
    Folded,
    Unfolded,
}

/// The rows as they stand below each other. A cause that locks a run of rows is on the first only,
/// and on the one under the cursor.
pub fn tree_lines(
    session: &Session,
    rows: &[Row],
    cursor: Option<NodeId>,
    width: usize,
) -> Vec<Line<'static>> {
    let (mut lines, mut last_cause) = (Vec::new(), String::new());
    for row in rows {
        let has_cursor = cursor == Some(row.node);
        let mut tag = Tag::of(session, row.node);
        if tag.status.is_none() {
            last_cause.clear();
        } else if tag.text != last_cause {
            last_cause.clone_from(&tag.text);
        } else if !has_cursor {
            tag = Tag::default();
        }
        lines.push(tree_line(session, *row, &tag, has_cursor, width));
    }
    lines
}

fn tree_line(
    session: &Session,
    row: Row,
    tag: &Tag,
    has_cursor: bool,
    width: usize,
) -> Line<'static> {
    let (engine, theme) = (session.engine(), session.theme());
    let mut children = engine.tree().children(row.node);
    let is_greyed = session.is_locked(row.node)
        && (row.fold == Fold::Leaf || !children.any(|child| engine.is_visible(child)));
    let style = if is_greyed { theme.faint } else { Style::new() };
    let indent = " ".repeat((2 * row.depth).min(width / 3));
    let fold = match row.fold {
        Fold::Leaf => " ",
        Fold::Folded => theme.glyphs().folded,
        Fold::Unfolded => theme.glyphs().unfolded,
    };
    let mut spans = vec![span(format!("{indent}{fold} "), style)];
    spans.extend(marker_span(session, row.node, style));

    let room = width.saturating_sub(width_of(&spans));
    let mut label = label(engine, row.node);
    let name = engine.tree()[row.node]
        .named_option()
        .map(|it| engine.name(it));
    let name = name.filter(|name| !repeats(name, &label));
    if let (Some(name), Names::BeforePrompts) = (name, session.names) {
        label = format!("{name}  {label}");
    }
    // The prompt matters more than the tag, which shrinks to one word, and then goes.
    let forms = Vec::from_iter([&*tag.text].into_iter().chain(tag.status.map(Status::name)));
    let fitting = forms
        .iter()
        .find(|form| label.width() + form.width() < room);
    let shortest = forms
        .last()
        .filter(|it| (has_cursor || tag.is_vital) && 2 * it.width() < room);
    let tag_text = fitting.or(shortest).copied().unwrap_or_default();
    let room = room.saturating_sub(tag_text.width() + usize::from(!tag_text.is_empty()));
    spans.push(span(clip_end(&label, room, theme), style));
    if let Some(name) = name
        && session.names == Names::WhereThereIsRoom
        && width >= MIN_WIDTH_FOR_NAMES
        && label.width() + name.width() + 3 <= room
    {
        spans.push(span(format!("  {name}"), theme.name.patch(theme.faint)));
    }
    justify(spans, span(tag_text, tag.style), width)
}

/// A search hit: its value, name and prompt, and below that its way through the menus.
pub fn hit_lines(
    session: &Session,
    node: NodeId,
    is_near_miss: bool,
    width: usize,
) -> [Line<'static>; 2] {
    let (engine, theme) = (session.engine(), session.theme());
    let entry = &engine.tree()[node];
    let is_locked = session.is_locked(node);
    let style = if is_locked { theme.faint } else { Style::new() };

    let menu_marker = || span(format!(" {}  ", theme.glyphs().folded), style);
    let mut spans = vec![marker_span(session, node, style).unwrap_or_else(menu_marker)];
    let name = entry.named_option().map(|option| engine.name(option));
    if let Some(name) = name {
        let name = clip_end(name, NAME_WIDTH.max(width / 2), theme);
        spans.push(span(name + "  ", theme.name.patch(style)));
    }
    let prompt = entry.prompt.as_deref().unwrap_or("(no prompt)");
    if !name.is_some_and(|name| repeats(name, prompt)) {
        let room = width.saturating_sub(width_of(&spans));
        spans.push(span(clip_end(prompt, room, theme), style));
    }

    let tag = Tag::of(session, node);
    let tag = match is_near_miss {
        true => span("near miss", theme.changed),
        false => span(clip_end(&tag.text, width / 2, theme), tag.style),
    };
    let path = engine.tree().path(node).join(" > ");
    let path = clip_start(&path, width.saturating_sub(tag.width() + 6), theme);
    let path = span(format!("    {path}"), theme.faint);
    [Line::from(spans), justify(vec![path], tag, width)]
}

/// What the solver must answer for a list: the status of each row in view, and then the fixes of
/// the one under the cursor.
pub fn questions(session: &Session, in_view: &[NodeId], cursor: Option<NodeId>) -> Vec<Question> {
    let mut questions = Vec::new();
    // What decisions force is known without asking.
    if !session.engine().leaves_options_open() {
        let status = |node: &NodeId| session.question(*node, false);
        questions.extend(in_view.iter().filter_map(status));
    }
    questions.extend(cursor.and_then(|node| session.question(node, true)));
    questions
}

fn marker_span(session: &Session, node: NodeId, style: Style) -> Option<Span<'static>> {
    let (engine, theme) = (session.engine(), session.theme());
    let mut marker = marker(engine, node)?;
    if marker.width() > MAX_MARKER_WIDTH {
        marker = clip_end(&marker, MAX_MARKER_WIDTH - 1, theme) + ")";
    }
    let option = engine.tree()[node].option?;
    let is_changed = session.summary.changed.contains(&option);
    let style = if is_changed { theme.changed } else { style };
    Some(span(marker + " ", style))
}

/// The value in brackets that tell what can be done with it, as in the kernel's mconf.
fn marker(engine: &dyn Engine, node: NodeId) -> Option<String> {
    let entry = &engine.tree()[node];
    let option = entry.option?;
    let (value, kind) = (engine.value(option), engine.kind(option));
    let is_changeable = engine.is_changeable(option);
    let may_be_module = engine.allows(option, &Value::M);
    let sign = match value.tri() {
        Tri::N => ' ',
        Tri::M => 'M',
        Tri::Y => '*',
    };
    Some(match value {
        Value::Open if kind.is_switch() => "[?]".into(),
        Value::Open => "(?)".into(),
        Value::Text(text) if kind == Kind::BoolData && is_changeable => format!("[*] ({text})"),
        Value::Text(text) => format!("({text})"),
        _ if engine.leaves_options_open() && is_changeable => format!("[{sign}]"),
        _ if kind == Kind::Data => "( )".into(),
        _ if engine.origin(option) == Origin::Heading => return None,
        _ if entry.kind == NodeKind::Choice && !is_changeable => return None,
        _ if engine.choice_of(option).is_some() && !may_be_module => {
            if value.tri().is_on() { "(X)" } else { "( )" }.into()
        }
        _ if value.tri().is_on() && !is_changeable => format!("-{sign}-"),
        _ if !engine.allows(option, &Value::N) => format!("{{{sign}}}"),
        _ if kind == Kind::Tristate && (may_be_module || !is_changeable) => format!("<{sign}>"),
        _ => format!("[{sign}]"),
    })
}

fn label(engine: &dyn Engine, node: NodeId) -> String {
    let entry = &engine.tree()[node];
    let name = entry.option.map(|option| engine.name(option));
    let prompt = entry.prompt.as_deref().or(name).unwrap_or_default();
    match entry.kind {
        NodeKind::Comment => format!("*** {prompt} ***"),
        NodeKind::Choice => match chosen_prompt(engine, node) {
            Some(chosen) => format!("{prompt} ({chosen})"),
            None => prompt.into(),
        },
        _ => prompt.into(),
    }
}

fn chosen_prompt(engine: &dyn Engine, choice: NodeId) -> Option<&str> {
    let tree = engine.tree();
    let is_chosen = |member: OptionId| *engine.value(member) == Value::Y;
    let mut members = tree.children(choice).map(|child| &tree[child]);
    let chosen = members.find(|member| member.option.is_some_and(is_chosen))?;
    chosen.prompt.as_deref()
}

/// The node's option, unless that only heads others.
pub fn option_with_value(engine: &dyn Engine, node: NodeId) -> Option<OptionId> {
    let entry = &engine.tree()[node];
    let option = entry.option?;
    let is_fixed_choice = entry.kind == NodeKind::Choice && !engine.is_changeable(option);
    let is_heading = is_fixed_choice || engine.origin(option) == Origin::Heading;
    (!is_heading).then_some(option)
}
