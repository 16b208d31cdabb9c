//! Keys, and the text that they leave. `▸` marks the cursor, and `⎋` is Esc.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use proptest::prelude::*;

use super::{Outcome, Vim};
use crate::tui::editor::TextBox;

fn after(marked: &str, keys: &str) -> String {
    let (mut vim, mut input) = (Vim::default(), TextBox::new(&marked.replace('▸', ""), false));
    input.move_to(marked.find('▸').unwrap(), false);
    for key in keys.chars() {
        let event = match key {
            '⎋' => KeyCode::Esc.into(),
            '\n' => KeyCode::Enter.into(),
            '⌫' => KeyCode::Backspace.into(),
            '®' => KeyEvent::new(KeyCode::Char('r'), KeyModifiers::CONTROL),
            _ => KeyCode::Char(key).into(),
        };
        if vim.press(&mut input, event.into()) == Outcome::Passed {
            input.press(event);
        }
    }
    let (before, rest) = input.text().split_at(vim.cursor(&input));
    format!("{before}▸{rest}")
}

#[track_caller]
fn check(cases: &[(&str, &str, &str)]) {
    for (before, keys, wanted) in cases {
        assert_eq!(after(before, keys), *wanted, "{keys:?} on {before:?}");
    }
}

#[test]
fn motions_take_counts() {
    check(&[
        ("▸SELECT ??a, ??b", "3w", "SELECT ??a▸, ??b"),
        ("▸SELECT ??a, ??b", "2W", "SELECT ??a, ▸??b"),
        ("▸one two", "ee", "one tw▸o"),
        ("one two t▸hree", "2b", "one ▸two three"),
        ("▸a,b,c,d", "2f,;,", "a,b▸,c,d"),
        ("▸a,b,c", "t,;", "a,▸b,c"),
        ("lon▸g\nx\nlonger", "jj", "long\nx\nlon▸ger"),
        ("▸one\n  two", "G", "one\n  ▸two"),
        ("one\nt▸wo", "gg$", "on▸e\ntwo"),
        ("▸f(a, (b)) c", "%", "f(a, (b)▸) c"),
        ("▸a x b x", "/x\nn", "a x b ▸x"),
        ("▸氷柱 é", "wh", "氷柱▸ é"),
    ]);
}

#[test]
fn operators_take_motions_and_text_objects() {
    check(&[
        ("▸one two three four", "2dw", "▸three four"),
        ("▸a b c d e", "2d2w", "▸e"),
        ("one ▸two\nthree", "dw", "one▸ \nthree"),
        ("▸one two", "cwuno⎋", "un▸o two"),
        ("a = 'Fr▸ost' b", "ci'Thaw⎋", "a = 'Tha▸w' b"),
        ("SUM(a * (▸b + c)) d", "d2i(", "SUM(▸) d"),
        ("one t▸wo three", "daw", "one ▸three"),
        ("one\n▸two\nthree", "ddp", "one\nthree\n▸two"),
        ("▸one two", "yw$p", "one twoone▸ "),
        ("▸select a", "gUiw", "▸SELECT a"),
        ("▸one\n  two", "J", "one▸ two"),
        ("▸one two", "3rx", "xx▸x two"),
        ("a▸bc def", "vecX⎋", "a▸X def"),
        ("▸a\nb\nc", "Vjd", "▸c"),
        ("▸a b", "\"qyiww\"qP", "a ▸ab"),
    ]);
}

#[test]
fn a_change_is_repeated_and_undone_whole() {
    check(&[
        ("▸a b c d", "dw.", "▸c d"),
        ("▸a b c d e", "dw3.", "▸e"),
        ("▸one two", "cwa b⎋w.", "a b a ▸b"),
        ("▸a\nb", "A,x⌫⎋j.", "a,\nb▸,"),
        ("▸a", "3ix⎋", "xx▸xa"),
        ("▸a", "2ob⎋", "a\nb\n▸b"),
        ("▸one two", "cwa b c⎋u", "▸one two"),
        ("▸a b c", "dwdw2u®", "▸b c"),
    ]);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn undoing_any_keys_brings_the_text_back(
        text in "[ab é氷(),'\n]{0,16}",
        keys in "[hjklwbeWE0$^Ggdcypxu.vViaoOJrftF;%{}()'~<>2é\n⎋®⌫]{0,24}",
    ) {
        let undone = after(&format!("▸{text}"), &format!("{keys}⎋⎋99u"));
        prop_assert_eq!(undone.replace('▸', ""), text);
    }
}
