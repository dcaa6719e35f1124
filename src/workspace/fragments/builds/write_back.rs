//! One build as the open configuration: where its values come from, and where its edits go.

use std::path::PathBuf;

use super::build::{Build, Line};
use super::file::{FragmentFile, LineEdit, needs_comment};
use super::listing::Listing;
use super::{Builds, LineId};
use crate::model::{Change, Edit, Goal, OptionId, Progress, Value, abridged, counted, listed};
use crate::project::{ProjectArgs, current_folder};
use crate::solver::Solvable;
use crate::source::{Diagnostic, Result};
use crate::workspace::Workspace;
use crate::workspace::diff::differences;
use crate::workspace::document::are_rivals;
use crate::workspace::fragments::base::Base;

const MAX_NAMED: usize = 4;

pub struct OpenBuild {
    all: Builds,
    index: usize,
    /// What the workspace takes for its file while it shows the build. There is no such file.
    path: PathBuf,
}

/// Where edits go, if not to the line that their option has.
#[derive(Clone, Copy, Default)]
pub struct Placement {
    pub file: Option<usize>,
    /// Even an edit whose option has a line in another file goes there.
    pub takes_all: bool,
}

/// What writing some edits would do, in words.
#[derive(Default)]
pub struct Draft {
    /// The edits that no file has a line for. While there are any, nothing can be written.
    pub homeless: Vec<String>,
    /// The files that would change.
    pub files: Vec<String>,
    /// The other builds that would change; the edits, and the lines, that would not hold.
    pub surprises: Vec<String>,
}

impl Draft {
    /// What to say once it is written.
    pub fn news(&self) -> String {
        if self.files.is_empty() {
            return "No change to the fragments".into();
        }
        format!("Saved {}", listed(&self.files))
    }
}

impl OpenBuild {
    /// The other builds are loaded too, so that a save can tell at once what it does to them.
    pub fn open(
        listing: &Listing,
        name: Option<&str>,
        args: &ProjectArgs,
        progress: Progress,
    ) -> Result<(Workspace, OpenBuild)> {
        let index = listing.position(name)?;
        let all = Builds::open(listing, args, progress)?;
        let build = &all.builds[index];
        let mut project = listing.project(&listing.builds[index], args)?;
        project.config_name = format!("build {}", build.name);
        let path = format!("{}#{}", listing.path.display(), build.name);
        project.config_path = std::path::absolute(&path).unwrap_or(path.into());
        let mut workspace = Workspace::open(project, progress)?;
        workspace.confirm(progress)?;

        workspace.start_from_merged(&workspace.project.config_name.clone(), build.engine.fork());
        workspace.take_as_saved();
        let path = workspace.project.config_path.clone();
        Ok((workspace, OpenBuild { all, index, path }))
    }

    /// The files from which an application's clean build makes its configuration, if it has such.
    pub fn of_application(workspace: &Workspace) -> Result<Option<OpenBuild>> {
        let project = workspace.project.kconfig();
        let paths = project.map_or(Vec::new(), |it| it.application_fragments());
        let here = current_folder()?;
        let mut files = Vec::new();
        for path in &paths {
            let name = path.strip_prefix(&here).unwrap_or(path);
            let name = name.display().to_string();
            if path.exists() {
                files.push(FragmentFile::read(&name, path)?);
            } else if files.is_empty() {
                files.push(FragmentFile::as_on_disk(&name, path));
            }
        }
        if files.is_empty() {
            return Ok(None);
        }
        Ok(Some(OpenBuild {
            all: Builds::of_files(workspace, Base::of_open_file(workspace), files)?,
            index: 0,
            path: PathBuf::new(),
        }))
    }

    /// False once the workspace has gone on to a file of its own.
    pub fn is_shown_in(&self, workspace: &Workspace) -> bool {
        workspace.project.config_path == self.path
    }

    fn build(&self) -> &Build {
        &self.all.builds[self.index]
    }

    /// Its fragments in the order of merging, each with the other builds that have it.
    pub fn files(&self) -> Vec<(usize, &str, Vec<&str>)> {
        let mut files = Vec::new();
        for file in self.build().stack.iter().copied() {
            let others = self.all.users(file).into_iter();
            let others = others.filter(|user| *user != self.index);
            let others = others.map(|user| self.all.build_name(user)).collect();
            files.push((file, self.all.file_name(file), others));
        }
        files
    }

    /// The places of the lines about an option, with their values. The one that counts is first.
    pub fn sources(&self, option: OptionId) -> Vec<(String, String)> {
        let build = self.build();
        let mut sources = Vec::new();
        for line in build.lines_about(build.engine.name(option)).rev() {
            sources.push((self.all.label(line.id), line.value.clone()));
        }
        let base = &build.base;
        if let Some(line) = base.lines.iter().rfind(|it| it.goal.option == option) {
            let value = build.engine.spell(option, &line.goal.value);
            sources.push((format!("{}:{}", base.name, line.line), value));
        } else if base.is_rest_off && sources.is_empty() {
            let input = build.engine.input(option);
            sources.extend(input.map(|value| (base.name.clone(), value.to_string())));
        }
        sources
    }

    /// Edits the texts, in place of any earlier draft. `write` saves them.
    pub fn draft(&mut self, goals: &[Goal], placement: Placement) -> Result<Draft> {
        self.discard()?;
        let (edits, homeless) = self.line_edits(goals, placement);
        let mut draft = Draft::default();
        if !homeless.is_empty() {
            let engine = &self.build().engine;
            draft.homeless = homeless.iter().map(|it| engine.assignment(it)).collect();
            return Ok(draft);
        }
        let before = Vec::from_iter(self.all.builds.iter().map(|it| it.engine.fork()));
        let held = self.build().holding();
        self.all.edit(edits);
        draft.files = self.all.edited_files();
        for (index, build) in self.all.builds.iter().enumerate() {
            let changes = differences(&*before[index], &*build.engine);
            if index != self.index && !changes.is_empty() {
                draft
                    .surprises
                    .push(change_words(build, changes, goals, self.build()));
            }
        }
        let engine = &*self.build().engine;
        for goal in goals.iter().filter(|goal| !engine.holds(goal)) {
            let assignment = engine.assignment(goal);
            let words = match self.build().last_word(engine.name(goal.option)) {
                Some(line) if line.goal() != Some(goal) => {
                    format!("{assignment} would give way to {}", self.all.label(line.id))
                }
                _ => format!("{assignment} would not hold"),
            };
            draft.surprises.push(words);
        }
        let is_edited = |line: &Line| {
            let option = line.goal().map(|goal| goal.option);
            let mut goals = goals.iter();
            goals.any(|goal| option.is_some_and(|it| are_rivals(engine, it, goal.option)))
        };
        let lost = held.iter().filter(|it| !it.holds(engine) && !is_edited(it));
        let lost = Vec::from_iter(lost.map(|line| &line.name));
        if !lost.is_empty() {
            let names = abridged(lost.iter(), MAX_NAMED, ", ");
            let count = counted(lost.len(), "line");
            (draft.surprises).push(format!("{count} would no longer hold: {names}"));
        }
        Ok(draft)
    }

    /// For when nobody is there to ask: an edit that has no line goes to the last fragment.
    pub fn draft_unasked(&mut self, workspace: &Workspace) -> Result<Draft> {
        let placement = Placement {
            file: Some(self.last_file()?),
            takes_all: false,
        };
        self.draft(&edits_to_write(workspace), placement)
    }

    /// It fails for a build that has no fragment to write to.
    pub fn last_file(&self) -> Result<usize> {
        self.build().stack.last().copied().ok_or_else(|| {
            let error = Diagnostic::error("this build has no fragment");
            error.note("list one in the builds file; an empty file will do")
        })
    }

    pub fn write(&mut self) -> Result<()> {
        self.all.save()
    }

    /// Goes back to the files as they are on disk.
    pub fn discard(&mut self) -> Result<()> {
        let mut is_stale = false;
        for file in &mut self.all.files {
            if file.is_edited() || file.has_changed_on_disk() {
                is_stale = true;
                file.reset()?;
            }
        }
        if is_stale {
            self.all.evaluate();
        }
        Ok(())
    }

    /// Also returns the goals that have no place.
    fn line_edits(
        &self,
        goals: &[Goal],
        placement: Placement,
    ) -> (Vec<(usize, LineEdit)>, Vec<Goal>) {
        let build = self.build();
        let engine = &*build.engine;
        let may_change =
            |line: &&Line| !placement.takes_all || placement.file == Some(line.id.file);
        let mut edits = Vec::new();
        let mut placed: Vec<(&Goal, LineId)> = Vec::new();
        let mut others = Vec::new();
        for goal in goals {
            let own = build
                .lines_about(engine.name(goal.option))
                .rfind(may_change);
            let mut rivals = build.last_words().filter(may_change).filter(|line| {
                line.goal().is_some_and(|it| {
                    let are_on = it.value == Value::Y && goal.value == Value::Y;
                    are_on && it.option != goal.option && are_rivals(engine, it.option, goal.option)
                })
            });
            let Some(home) = own.or_else(|| rivals.next()) else {
                others.push(goal);
                continue;
            };
            let replace = |line: &Line, goal: &Goal| {
                let new = vec![engine.line_for(goal)];
                (line.id.file, LineEdit::Replace(line.id.number, new))
            };
            edits.push(replace(home, goal));
            placed.push((goal, home.id));
            for rival in rivals {
                let off = rival.goal().map(|it| Goal::new(it.option, Value::N));
                edits.extend(off.map(|off| replace(rival, &off)));
            }
        }

        let mut trial = engine.fork();
        trial.apply(&Vec::from_iter(goals.iter().map(Edit::from)));
        placed.retain(|(goal, _)| trial.holds(goal));
        let mut homeless = Vec::new();
        for goal in others {
            trial.apply(&[Edit {
                option: goal.option,
                value: engine.input(goal.option).cloned(),
            }]);
            let needed_by = placed.iter().find(|(other, _)| !trial.holds(other));
            trial.undo();
            let line = engine.line_for(goal);
            match (needed_by, placement.file) {
                (Some((other, id)), _) => {
                    let comment = needs_comment(engine.name(other.option));
                    edits.push((id.file, LineEdit::Beside(id.number, vec![comment, line])));
                }
                (None, Some(file)) => edits.push((file, LineEdit::Append(vec![line]))),
                (None, None) => homeless.push(goal.clone()),
            }
        }
        (edits, homeless)
    }
}

/// Such as "arm64 changes too: USB=y and 12 more". What was edited in the open build comes first.
fn change_words(build: &Build, mut changes: Vec<Change>, goals: &[Goal], open: &Build) -> String {
    let engine = &build.engine;
    changes.sort_by_key(|change| {
        let name = engine.name(change.option);
        goals.iter().all(|it| open.engine.name(it.option) != name)
    });
    let each = changes.iter();
    let each = each.map(|it| engine.assignment(&engine.present(it.option)));
    let names = abridged(each, MAX_NAMED, ", ");
    format!("{} changes too: {names}", build.name)
}

/// The values that lead from the saved configuration to the open one, less those that follow from
/// the others. An option that was returned to its default is among them, with that value.
pub fn edits_to_write(workspace: &Workspace) -> Vec<Goal> {
    let engine = workspace.engine();
    let saved = workspace.baseline();
    let mut goals = Vec::new();
    for option in engine.options().iter().copied() {
        let is_chosen =
            engine.choice_of(option).is_some() && engine.value(option) > saved.value(option);
        let is_shown = engine
            .main_node(option)
            .is_some_and(|it| engine.is_visible(it));
        let is_set = engine.input(option) != saved.input(option)
            || (is_chosen && engine.input(option).is_some());
        if is_set && is_shown {
            goals.push(engine.present(option));
        }
    }
    let gives_the_same = |goals: &[Goal]| {
        let mut trial: Box<dyn Solvable> = saved.fork();
        trial.apply(&Vec::from_iter(goals.iter().map(Edit::from)));
        differences(&*trial, engine).is_empty()
    };
    // A value that has not changed is worth a line only if something would change it otherwise.
    let changed = Vec::from_iter(goals.iter().filter(|it| !saved.holds(it)).cloned());
    if gives_the_same(&changed) {
        changed
    } else {
        goals
    }
}
