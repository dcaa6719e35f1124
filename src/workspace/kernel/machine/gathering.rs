//! Collects the needs of one machine after another, each of them once.

use glob::Pattern;
use rustc_hash::FxHashSet;

use super::description::Description;
use super::facts::{FACTS, FactsFile, PROFILE, facts_for};
use crate::kbuild::{DeviceIndex, Match, Unit};
use crate::model::{Condition, OptionId, Progress, Requirement};
use crate::solver::Solvable;
use crate::workspace::kernel::Code;
use crate::workspace::kernel::catalogue::{own_tests, when};
use crate::workspace::needs::{Gap, Minimum, Need, Needs, Purpose};

pub struct Gathering<'a> {
    pub code: &'a Code,
    pub engine: &'a dyn Solvable,
    pub index: &'a DeviceIndex,
    /// Whether modules can be loaded before the root is mounted.
    pub has_initramfs: bool,
    /// The user has ruled an initramfs out, so no fix may add one.
    pub forbids_initramfs: bool,
    /// The devices of this machine that some need is for already, by their numbers.
    pub served: FxHashSet<String>,
    /// What goes after a subject to say which machine it is on, if there are several.
    suffix: String,
    /// Where the names of options come from.
    profile: FactsFile,
    known: FxHashSet<(Purpose, Condition)>,
    needs: Needs,
}

impl<'a> Gathering<'a> {
    pub fn new(code: &'a Code, engine: &'a dyn Solvable, progress: Progress) -> Gathering<'a> {
        Gathering {
            code,
            engine,
            index: code.device_index(progress),
            has_initramfs: false,
            forbids_initramfs: false,
            served: FxHashSet::default(),
            suffix: String::new(),
            profile: PROFILE,
            known: FxHashSet::default(),
            needs: Needs::default(),
        }
    }

    /// What is gathered from now on is for this machine.
    pub fn begin(&mut self, name: &str, is_one_of_several: bool, forbids_initramfs: bool) {
        let support = self.condition(&facts_for("initramfs"), "");
        self.has_initramfs = !forbids_initramfs && support.may_hold(self.engine);
        self.forbids_initramfs = forbids_initramfs;
        self.served.clear();
        self.profile = PROFILE;
        if is_one_of_several {
            self.suffix = format!(" on {name}");
        }
        self.needs.names.push(name.into());
    }

    /// This machine is a board, and the names of options come from this profile from now on.
    pub fn begin_board(&mut self, profile: FactsFile) {
        self.profile = profile;
        self.needs.board_count += 1;
    }

    pub fn keep_sources(&mut self, patterns: &[Pattern]) {
        for pattern in patterns {
            if !self.needs.kept_sources.contains(pattern) {
                self.needs.kept_sources.push(pattern.clone());
            }
        }
    }

    pub fn machine_name(&self) -> &str {
        self.needs.names.last().map_or("", String::as_str)
    }

    /// One of the matches must be built.
    pub fn code(&mut self, purpose: &Purpose, matches: &[Match]) {
        let condition = built_for(purpose, matches);
        self.add(purpose, condition, own_tests(matches).options());
    }

    /// Each of the words must hold. `facts` explains them.
    pub fn options(&mut self, purpose: &Purpose, words: &str) {
        for word in words.split_whitespace() {
            let certain = word.trim_start_matches('?');
            let condition = match purpose.is_built_in {
                true => self.condition(&built_in(certain), &purpose.opening()),
                false => self.condition(certain, &purpose.opening()),
            };
            let own_options = condition.options();
            if certain == word {
                self.add(purpose, condition, own_options);
            } else if !condition.is_always() {
                self.needs.precautions.push(Requirement {
                    word: certain.into(),
                    condition,
                    own_options,
                });
            }
        }
    }

    /// Adds what the profile has for the fact. Returns whether it has anything to say of it.
    pub fn fact(&mut self, purpose: &Purpose, fact: &str) -> bool {
        let words = FACTS.needs.get(fact);
        self.options(purpose, words.as_deref().unwrap_or_default());
        words.is_some()
    }

    /// The numbers that the profile has for things of this kind must allow for so many.
    pub fn count(&mut self, purpose: &Purpose, kind: &str, least: u32) {
        let names = facts_for(&format!("count {kind}"));
        for option in names.split(' ').filter_map(|name| self.engine.find(name)) {
            let purpose = self.on_this_machine(purpose);
            self.needs.minimums.push(Minimum {
                purpose,
                option,
                least,
            });
        }
    }

    /// Adds what the profile has for the fact together with each of the machine's features.
    pub fn fact_with_features(&mut self, purpose: &Purpose, fact: &str, machine: &Description) {
        for feature in machine.all("has") {
            self.fact(purpose, &format!("{fact} with {}", feature.name));
        }
    }

    /// Among several machines, the subject says which one is meant.
    fn on_this_machine(&self, purpose: &Purpose) -> Purpose {
        let mut purpose = purpose.clone();
        purpose.subject += &self.suffix;
        purpose
    }

    pub fn add(&mut self, purpose: &Purpose, condition: Condition, own_options: Vec<OptionId>) {
        let purpose = self.on_this_machine(purpose);
        if condition.is_always() || !self.known.insert((purpose.clone(), condition.clone())) {
            return;
        }
        let requirement = Requirement {
            word: purpose.subject.clone(),
            condition,
            own_options,
        };
        self.needs.list.push(Need {
            purpose,
            requirement,
        });
    }

    /// Notes something that no option can see to. The text goes on from the purpose's subject.
    pub fn gap(&mut self, purpose: &Purpose, text: &str) {
        self.add_gap(purpose, text, false);
    }

    /// As `gap`, where it is certain that the purpose is not served.
    pub fn lack(&mut self, purpose: &Purpose, text: &str) {
        self.add_gap(purpose, text, purpose.role.is_vital());
    }

    fn add_gap(&mut self, purpose: &Purpose, text: &str, is_fatal: bool) {
        let purpose = self.on_this_machine(purpose);
        let gap = Gap {
            role: purpose.role,
            text: format!("{} {text}", purpose.opening()),
            is_fatal,
        };
        if !self.needs.gaps.contains(&gap) {
            self.needs.gaps.push(gap);
        }
    }

    pub fn loaded_module(&mut self, name: &str, matches: &[Match]) {
        if self.needs.loaded.iter().all(|known| known.word != name) {
            self.needs.loaded.push(Requirement {
                word: name.into(),
                condition: when(matches, Unit::built),
                own_options: own_tests(matches).options(),
            });
        }
    }

    /// When all of the words hold. They must be no precautions.
    pub fn condition(&self, words: &str, subject: &str) -> Condition {
        self.profile.condition(self.engine, words, subject)
    }

    /// The needs that have been gathered so far, for all machines.
    pub fn so_far(&self) -> &[Need] {
        &self.needs.list
    }

    pub fn finish(self) -> Needs {
        let mut needs = self.needs;
        needs.list.sort_by_key(|need| need.purpose.role);
        needs.gaps.sort_by_key(|gap| gap.role);
        for (position, need) in needs.list.iter().enumerate() {
            for option in &need.requirement.own_options {
                needs.users.entry(*option).or_default().push(position);
            }
        }

        let all = needs.list.iter().map(|need| &need.requirement);
        let all = all.chain(&needs.precautions).chain(&needs.loaded);
        let mut waiting = Vec::from_iter(all.flat_map(|it| it.condition.options()));
        let prerequisites = self.engine.prerequisites();
        let mut used = FxHashSet::default();
        while let Some(option) = waiting.pop() {
            if used.insert(option) {
                waiting.extend(prerequisites.get(&option).into_iter().flatten());
            }
        }
        let with_modules = self.code.modules_by_option().keys().copied();
        needs.unused = with_modules.filter(|it| !used.contains(it)).collect();
        needs
    }
}

/// When one of the matches is built in the way that the purpose needs.
pub fn built_for(purpose: &Purpose, matches: &[Match]) -> Condition {
    match purpose.is_built_in {
        true => when(matches, Unit::built_in),
        false => when(matches, Unit::built),
    }
}

/// The same word, with y in place of "on".
fn built_in(word: &str) -> String {
    let each = word.split('|').map(|it| match it.contains(['!', '=']) {
        true => it.to_owned(),
        false => format!("{it}=y"),
    });
    Vec::from_iter(each).join("|")
}
