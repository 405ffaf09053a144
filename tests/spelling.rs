//! Text files as people save them.

use crate::support::*;

/// A command that prints its result, and a file for it. Only its keywords are in lower case.
const FILES: [(&str, &str); 6] = [
    ("render --to svg -o /dev/stdout", "fill_color red\ncircle 9,9 2.5\ntext 20,20 \"CAFÉ\"\n"),
    ("solve --json", "# CAFÉ\nvar A = 2.5\nstrong B = sqrt(4) + A\nweak stay A\nsolve\n"),
    ("graph -o out.svg", "graph {\nnode [shape=box, style=filled]\nA -- \"CAFÉ\" [len=2.5]\n}\n"),
    (
        "mochi --json",
        "{\"name\": \"R\", \"size\": [90, 90], \"rule\": \"list\",\n\"children\": [{\"name\": \"CAFÉ\", \"size\": [2.5, 9]}]}\n",
    ),
    (
        "edit --json",
        "{\"version\": 1, \"objects\": [{\"kind\": \"line\", \"points\": [[0, 0], [2.5, 9]]}],\n\"rules\": [{\"kind\": \"level\", \"on\": [{\"side\": [0, 0]}], \"strength\": \"weak\"}]}\n",
    ),
    (
        "render --to svg -o /dev/stdout",
        "begmf \"A\";\nbegpic \"P\";\nbegpicbody;\nlinewidth 2.5;\nline 0 0 9999 9999;\ntext 99 99 final \"CAFÉ\";\nendpic;\nendmf;\n",
    ),
];

fn open(command: &str, contents: impl AsRef<[u8]>) -> Ran {
    let sandbox = Sandbox::new();
    sandbox.write("mon résumé.txt", contents);
    sandbox.run(&format!("touch out.svg && segstation {command} 'mon résumé.txt' && cat out.svg"))
}

#[test]
fn every_format_gives_the_same_result_however_it_is_saved() {
    for (command, text) in FILES {
        let (plain, marked) = (open(command, text), format!("\u{feff}{text}"));
        assert!(plain.status == 0 && plain.out.len() > 20, "{plain:?}");
        let spellings: [Vec<u8>; 9] = [
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().map(|character| character as u8).collect(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            format!("\n{text}").replace('\n', "\n \n").into(),
            text.replace(' ', "\t").into(),
            text.to_uppercase().into(),
        ];
        for (number, bytes) in spellings.into_iter().enumerate() {
            let ran = open(command, bytes);
            assert_eq!((ran.status, &ran.out), (0, &plain.out), "spelling {number} of {text}: {}", ran.errors);
        }
    }
}

#[test]
fn a_decimal_comma_and_a_curly_quote_are_named() {
    let others = [("solve", "weak(0,5) a = 1"), ("graph --json", "graph { a -- b [len=\"1,5\"] }")];
    for (command, text) in FILES.into_iter().chain(others) {
        let ran = open(command, text.replace("2.5", "2,5"));
        assert!(ran.status == 1 && ran.errors.contains("decimal comma"), "{text}: {ran:?}");
    }
    for (command, text) in FILES {
        let curled = text.replace("\"CAFÉ\"", "“CAFÉ”").replace("\"level\"", "“level”").replace("stay A", "stay “A”");
        let ran = open(command, curled);
        assert!(ran.status == 1 && ran.errors.contains("curly quote"), "{text}: {ran:?}");
    }
    assert!(!open("mochi --json", "{\"name\":\"a\",\"size\":[9,9],}").errors.contains("decimal"));
}
