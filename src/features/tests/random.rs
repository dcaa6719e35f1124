//! Random models, with every answer compared with what trying all products gives.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{Config, count, loaded};
use crate::features::model::{Datum, Sort};
use crate::model::{
    Edit, Engine, Evaluation, Explanation, Fact, Format, Goal, OptionId, Origin, Schema, Storage,
    Value, parse_number,
};
use crate::solver::testing::{limit, seeds};
use crate::solver::{Aim, Existence, Solver, Verdict};

const INTS: [&str; 4] = ["-1", "0", "1", "2"];
const REALS: [&str; 3] = ["-0.5", "1", "1.5"];

struct Writer {
    rng: Rng,
    features: usize,
}

impl Writer {
    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.rng.usize(..choices.len())]
    }

    fn feature(&mut self) -> String {
        format!("F{}", self.rng.usize(..self.features))
    }

    fn truth(&mut self, depth: usize) -> String {
        match self.rng.usize(..if depth == 0 { 3 } else { 10 }) {
            0 | 1 => self.feature(),
            2 => self.pick(&["b", "e == red", "e in {green, blue}"]).into(),
            3 => format!("!({})", self.truth(depth - 1)),
            4..=5 => format!(
                "({}) {} ({})",
                self.truth(depth - 1),
                self.pick(&["&&", "||", "->", "<-", "<->"]),
                self.truth(depth - 1)
            ),
            6 => format!(
                "xor({}, {}, {})",
                self.truth(0),
                self.truth(0),
                self.truth(depth - 1)
            ),
            _ => format!(
                "{} {} {}",
                self.number(depth),
                self.pick(&["<", "<=", "==", "!=", ">", ">="]),
                self.number(depth - 1)
            ),
        }
    }

    fn number(&mut self, depth: usize) -> String {
        match self.rng.usize(..if depth == 0 { 2 } else { 7 }) {
            0 => self.pick(&["i", "r", "t"]).into(),
            1 => self
                .pick(&["0", "2", "-3", "0.5", "count(selectedChildren)"])
                .into(),
            2 => format!(
                "({} ? {} : {})",
                self.truth(0),
                self.number(depth - 1),
                self.number(depth - 1)
            ),
            3 => {
                format!(
                    "{}({}, {})",
                    self.pick(&["min", "max", "avg", "mul"]),
                    self.number(depth - 1),
                    self.number(0)
                )
            }
            4 => format!("{}({})", self.pick(&["abs", "-"]), self.number(depth - 1)),
            _ => {
                format!(
                    "({} {} {})",
                    self.number(depth - 1),
                    self.pick(&["+", "-", "*", "/"]),
                    self.number(depth - 1)
                )
            }
        }
    }

    fn model(seed: u64) -> String {
        let mut writer = Writer {
            rng: Rng::with_seed(seed),
            features: 4 + seed as usize % 3,
        };
        let mut members = vec![Vec::new(); writer.features];
        for feature in 1..writer.features {
            let parent = writer.rng.usize(..feature.div_ceil(2));
            let other = writer.rng.usize(..2 * feature);
            members[parent].push(format!("{}F{feature}", writer.pick(&["", "", "opt "])));
            if other < feature && other != parent && seed.is_multiple_of(2) {
                members[other].push(format!("shared F{feature}"));
            }
        }
        let mut text = String::from(
            "root F0 { bool b; enum e in {red, green, blue}; int i in [-1..2]; real r in {-0.5, 1, 1.5};",
        );
        text += &format!(
            " int t is {}; t in [-1..2]; }}\n",
            writer.pick(&["i * i - 1", "2 / i", "F1 ? i : 1", "t", "(i + 1) / 2"])
        );
        for (parent, members) in members
            .iter()
            .enumerate()
            .filter(|(_, members)| !members.is_empty())
        {
            let least = writer.rng.usize(..=members.len());
            text += &format!(
                "F{parent} group [{least}..{}] {{ {} }}\n",
                least.max(1) + writer.rng.usize(..2),
                members.join(", ")
            );
        }
        text + &(0..writer.rng.usize(..4))
            .map(|_| format!("F0 {{ {}; }}\n", writer.truth(2)))
            .collect::<String>()
    }
}

fn domain(config: &Config, option: OptionId) -> Vec<Datum> {
    let numbers = |texts: &[&str]| {
        texts
            .iter()
            .map(|text| Datum::Number(parse_number(text).unwrap()))
            .collect()
    };
    match &config.model.item(option).sort {
        Sort::Int => numbers(&INTS),
        Sort::Real => numbers(&REALS),
        Sort::Enum(values) => values.iter().cloned().map(Datum::Symbol).collect(),
        _ => vec![Datum::Bool(false), Datum::Bool(true)],
    }
}

fn all_products(config: &Config) -> Vec<Vec<Value>> {
    let mut rows = vec![Vec::new()];
    for option in config.model.ids() {
        let values = if option.index() == 0 {
            vec![Datum::Bool(true)]
        } else {
            domain(config, option)
        };
        rows = rows
            .iter()
            .flat_map(|row| {
                values
                    .iter()
                    .map(move |value| [&row[..], std::slice::from_ref(value)].concat())
            })
            .collect();
    }
    rows.into_iter()
        .filter(|row| config.model.admits(row))
        .map(|row| row.into_iter().map(Value::from).collect())
        .collect()
}

fn having<'a>(products: &'a [Vec<Value>], goals: &[Goal]) -> Vec<&'a Vec<Value>> {
    products
        .iter()
        .filter(|product| {
            goals
                .iter()
                .all(|goal| product[goal.option.index()] == goal.value)
        })
        .collect()
}

fn check_state(config: &Config, products: &[Vec<Value>], context: &str) {
    let left = having(products, &config.state.decisions);
    for option in config.model.ids() {
        let values: BTreeSet<&Value> = left
            .iter()
            .map(|product| &product[option.index()])
            .collect();
        let expected = if values.len() == 1 {
            values.first().unwrap()
        } else {
            &Value::Open
        };
        assert_eq!(
            config.value(option),
            expected,
            "{} in {context}",
            config.name(option)
        );
        let is_fixed = products
            .iter()
            .all(|product| product[option.index()] == products[0][option.index()]);
        assert!(
            !matches!(config.origin(option), Origin::Forced(cause) if is_fixed || config.input(cause).is_none()),
            "{context}"
        );
    }
    let features = config
        .model
        .items
        .iter()
        .filter(|item| item.is_feature)
        .count();
    let sets: BTreeSet<&[Value]> = left.iter().map(|product| &product[..features]).collect();
    assert_eq!(
        [count(config, false), count(config, true)],
        [left.len(), sets.len()].map(|size| size.to_string()),
        "{context}"
    );
    assert!(
        !having(
            products,
            &[
                config.final_values().unwrap(),
                config.state.decisions.clone()
            ]
            .concat()
        )
        .is_empty(),
        "{context}"
    );
    assert_eq!(
        config.final_values().unwrap().len(),
        config.options().len(),
        "{context}"
    );
}

fn check_refusal(
    config: &mut Config,
    products: &[Vec<Value>],
    goal: &Goal,
    others: &[Goal],
    context: &str,
) {
    let is_reached_without = |dropped: &[OptionId]| {
        let kept: Vec<Goal> = others
            .iter()
            .filter(|other| !dropped.contains(&other.option))
            .chain([goal])
            .cloned()
            .collect();
        !having(products, &kept).is_empty()
    };
    let subset = |bits: usize| -> Vec<OptionId> {
        others
            .iter()
            .enumerate()
            .filter(|(place, _)| bits >> place & 1 == 1)
            .map(|(_, other)| other.option)
            .collect()
    };
    let fewest = (0..1 << others.len())
        .map(subset)
        .filter(|set| is_reached_without(set))
        .map(|set| set.len())
        .min();
    match config.fix(&Aim::Values(vec![goal.clone()]), &[], &limit()) {
        Verdict::Fixable(fixes) => {
            assert_eq!(Some(fixes[0].changes.len()), fewest, "{context}");
            assert!(
                fixes.iter().all(|fix| is_reached_without(&Vec::from_iter(
                    fix.changes.iter().map(|change| change.option)
                ))),
                "{context}"
            );
        }
        verdict => assert_eq!((verdict, fewest), (Verdict::Impossible, None), "{context}"),
    }
    let decided = |reason: crate::model::Reason| {
        if let Fact::Decided(decision) = reason.fact {
            Some(decision)
        } else {
            None
        }
    };
    let blamed: Vec<Goal> = config
        .explain(goal.option, Some(&goal.value))
        .into_iter()
        .filter_map(decided)
        .chain([goal.clone()])
        .collect();
    assert!(
        having(products, &blamed).is_empty(),
        "the decisions cited do not suffice in {context}"
    );
}

#[test]
fn statuses_counts_and_fixes_agree_with_brute_force() {
    let mut refusals = 0;
    for seed in seeds(16) {
        let text = Writer::model(seed);
        let mut rng = Rng::with_seed(seed);
        let mut config = loaded(&text);
        let products = all_products(&config);
        assert_eq!(
            config.lint().existence == Existence::Shown,
            !products.is_empty(),
            "{text}"
        );
        for _ in 0..if products.is_empty() { 0 } else { 7 } {
            let option = OptionId(rng.u32(1..config.model.items.len() as u32));
            let goal = Goal::new(option, rng.choice(domain(&config, option)).unwrap().into());
            let others: Vec<Goal> = config
                .state
                .decisions
                .iter()
                .filter(|other| other.option != option)
                .cloned()
                .collect();
            let context = format!("{text}with {others:?} and {goal:?}");
            let is_possible = !having(
                &products,
                &[&others[..], std::slice::from_ref(&goal)].concat(),
            )
            .is_empty();
            assert_eq!(config.allows(option, &goal.value), is_possible, "{context}");
            if is_possible {
                config.apply(&[Edit::from(&goal)]);
            } else {
                refusals += 1;
                check_refusal(&mut config, &products, &goal, &others, &context);
                config.apply(
                    &rng.choice(&others)
                        .map(|other| Edit {
                            option: other.option,
                            value: None,
                        })
                        .into_iter()
                        .collect::<Vec<_>>(),
                );
            }
            check_state(&config, &products, &context);
        }
        let mut reopened = loaded(&text);
        let saved = config.render(Format::Full);
        assert_eq!(reopened.load_file("saved", &saved).diagnostics, []);
        assert_eq!(reopened.render(Format::Full), saved, "{text}");
    }
    assert!(refusals > 10);
}
