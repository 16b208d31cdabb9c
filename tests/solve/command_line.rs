//! Files, bad input, closed pipes, and the commands beside `solve`.

use super::*;

#[test]
fn a_sketch_file_is_read_however_it_was_saved() {
    let (shop, text) = (Shop::new(), "-- Zoë\r\nSELECT ??city\r\nWHERE ??name = 'Zoë';\r\n");
    let utf16: Vec<u8> =
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), format!("\u{feff}{text}").as_bytes(), &utf16] {
        shop.write("my sketch.sql", bytes);
        let outcome = shop.solve(&["--file", "my sketch.sql", "--best"], "");
        assert_eq!(outcome.stdout, "-- Zoë\nSELECT city\nFROM customer\nWHERE name = 'Zoë'\n");
    }
    assert_eq!(shop.solve(&[text, "--best"], "").status, 0);
}

#[test]
fn bad_input_is_named_and_gives_status_two() {
    let shop = Shop::new();
    shop.write("bad.toml", "[engine]\nsede = 1\n");
    let cases: [(&[&str], &str); 8] = [
        (&["solve", "missing.db", "SELECT ??a"], "missing.db"),
        (&["solve", "shop.db", "SELECT ??a\nWHERE ??b = 'x"], "line 2, column 13"),
        (&["solve", "shop.db", "DROP TABLE customer"], "not a query"),
        (&["solve", "shop.db", "SELECT nosuch(??a)"], "nosuch"),
        (&["solve", "shop.db", "--file", "missing.sql"], "missing.sql"),
        (&["solve", "shop.db", "--jsno"], "no such option"),
        (&["solve", "shop.db", "SELECT ??a", "--config", "bad.toml"], "sede"),
        (&["shop.db", "solve", "shop.db", "SELECT ??a"], "the command comes first"),
    ];
    for (arguments, cause) in cases {
        let outcome = shop.run(arguments, "");
        assert_eq!((outcome.status, outcome.stdout.as_str()), (2, ""), "{arguments:?}");
        assert_has(&outcome.stderr, cause);
    }
    assert!(!shop.0.path().join("missing.db").exists());
}

#[test]
fn a_url_in_the_wrong_place_does_not_give_its_password_away() {
    let shop = Shop::new();
    for url in ["postgres://ann:hunter2@db/shop", "postgres://db/shop?password=hunter2"] {
        for arguments in [&["shop.db", url][..], &["solve", "shop.db", url, "--json"]] {
            let outcome = shop.run(arguments, "");
            assert_eq!(outcome.status, 2);
            assert!(!(outcome.stdout + &outcome.stderr).contains("hunter2"), "{arguments:?}");
        }
    }
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n";
    for arguments in [&[endless, "--best", "--rows", "csv"][..], &["SELECT ??a", "--json"]] {
        let (shop, (reader, writer)) = (Shop::new(), std::io::pipe().unwrap());
        drop(reader);
        let mut command = shop.command(&[&["solve", "shop.db"], arguments].concat());
        let output = command.stdout(writer).output().unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success() && !stderr.contains("error"), "{stderr}");
    }
}

#[test]
fn help_completions_and_the_man_page_know_the_options() {
    let shop = Shop::new();
    let cases: [(&[&str], &str); 4] = [
        (&["--help"], "Examples:"),
        (&["solve", "--help"], ":demo:"),
        (&["completions", "zsh"], "--strategy"),
        (&["man"], r"\-\-best"),
    ];
    for (arguments, part) in cases {
        let outcome = shop.run(arguments, "");
        assert_eq!(outcome.status, 0);
        assert_has(&outcome.stdout, part);
    }
}

#[test]
fn the_values_of_flags_may_be_in_any_case() {
    let shop = Shop::new();
    let arguments = ["SELECT name FROM customer", "--best", "--rows", "CSV", "--strategy", "Paper"];
    assert_has(&shop.solve(&arguments, "").stdout, "name\nAda\n");
    assert_has(&shop.run(&["completions", "ZSH"], "").stdout, "#compdef");
}

#[test]
fn a_second_argument_that_is_no_sketch_is_refused() {
    let cases: [(&[&str], &str); 3] = [
        (&["shop.db", "shop.db"], "one source"),
        (&["shop.db", "--sketc"], "no such option"),
        (&["shop.db", "SELECT 1", "--sketch", "SELECT 2"], "cannot be used with"),
    ];
    for (arguments, cause) in cases {
        let outcome = Shop::new().run(arguments, "");
        assert_eq!(outcome.status, 2);
        assert_has(&outcome.stderr, cause);
    }
}

#[test]
fn a_named_source_is_found_from_any_folder_and_a_file_comes_before_it() {
    let shop = Shop::new();
    shop.write("config.toml", "[sources]\nstore = 'shop.db'\n'shop.db' = ':demo:'");
    let count = |source| ["solve", source, "SELECT COUNT(*) FROM customer", "--rows", "csv"];
    let elsewhere = shop.command(&count("store")).current_dir(std::env::temp_dir()).output();
    assert_eq!(elsewhere.unwrap().stdout, b"COUNT(*)\n3\n");
    assert_eq!(shop.run(&count("shop.db"), "").stdout, "COUNT(*)\n3\n");
    assert_has(&shop.run(&count("stroe"), "").stderr, "the configuration names shop.db, store");
    shop.write("config.toml", "sources.store = 'postgres://ann:secret@db/shop'");
    let refused = shop.run(&count("store"), "").stderr;
    assert!(refused.contains("a password is not kept here") && !refused.contains("secret"));
}
