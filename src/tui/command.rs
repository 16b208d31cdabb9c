//! The one table of commands. The key map, the key bar, the help page, the command list and
//! `docs/keys.md` all come from it; the keys themselves are in `config/default.toml`.

/// The heading that a command is listed under, which also says where its keys work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    Editor,
    Answering,
    Viewing,
    Moving,
    Anywhere,
}

impl Group {
    pub const ALL: [Self; 5] =
        [Self::Answering, Self::Viewing, Self::Moving, Self::Editor, Self::Anywhere];

    pub fn title(self) -> &'static str {
        match self {
            Self::Editor => "In the editor",
            Self::Answering => "Answering",
            Self::Viewing => "Rows and results",
            Self::Moving => "Moving",
            Self::Anywhere => "Anywhere",
        }
    }

    /// Whether one key press could mean a command of either group.
    pub fn overlaps(self, other: Self) -> bool {
        (self == Self::Editor) == (other == Self::Editor) || [self, other].contains(&Self::Anywhere)
    }
}

/// What the table says of a command.
pub struct About {
    /// Its name under `[keys]`.
    pub name: &'static str,
    pub group: Group,
    /// A word or two for the key bar.
    pub label: &'static str,
    pub description: &'static str,
}

macro_rules! commands {
    ($($group:ident { $($command:ident $name:literal $label:literal $description:literal,)* })*) => {
        /// Something that a key can do. Where two share a key, the first that applies is meant.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Command { $($($command,)*)* }

        impl Command {
            pub const ALL: &[Self] = &[$($(Self::$command,)*)*];

            pub fn about(self) -> About {
                match self {
                    $($(Self::$command => About {
                        name: $name,
                        group: Group::$group,
                        label: $label,
                        description: $description,
                    },)*)*
                }
            }
        }
    };
}

commands! {
    Editor {
        Complete "complete" "complete" "Complete a keyword, hole, hint, table or column",
        UndoTyping "undo_typing" "undo" "Undo typing",
        RedoTyping "redo_typing" "redo" "Redo typing",
        SelectAll "select_all" "select all" "Select the whole sketch",
        CopyText "copy_text" "copy" "Copy the selection",
        CutText "cut_text" "cut" "Cut the selection",
        PasteText "paste_text" "paste" "Paste what was last cut or copied here",
    }
    Answering {
        Accept "accept" "yes" "Yes: every line of the question is right",
        Reject "reject" "no" "No: something in the question is wrong",
        Pass "pass" "don't know" "I don't know: ask something else, and rule nothing out",
        AskWhole "ask_whole" "all at once" "Ask about all of the likeliest query, if its rows look right",
        Candidate "candidate" "pick" "Take that candidate for the hole in doubt",
        NoCandidate "no_candidate" "none of these" "Reject all the candidates that are shown",
        RejectLine "reject_line" "not this line" "Reject only the selected line",
        Alternatives "alternatives" "other choices" "Choose outright from the ranked alternatives",
        Undo "undo" "undo" "Take back the last answer",
        Redo "redo" "redo" "Give the undone answer again",
        Answers "answers" "answers" "List the answers, to go back to one or withdraw it",
        Withdraw "withdraw" "withdraw" "In that list, withdraw one answer and keep the rest",
        Edit "edit" "edit" "Edit the sketch",
        Refine "refine" "write to sketch" "Write what is settled into the sketch",
        Fix "fix" "fix" "Make the change that a warning or the result suggests",
    }
    Viewing {
        Preview "preview" "preview" "Switch between the evidence and the query's rows",
        NextTab "next_tab" "next tab" "Show the viewer's next tab",
        PreviousTab "previous_tab" "previous tab" "Show the viewer's previous tab",
        Follow "follow" "follow key" "Follow the key under the cursor to its table",
        Back "back" "back" "Close a table that you opened",
        Sort "sort" "sort" "Sort by the column: up, down, then as it was",
        Search "search" "search" "In the viewer or a result, show only rows with some text",
        Chart "chart" "chart" "Draw the rows as bars or as a line, or show them again",
        CopyCell "copy_cell" "copy cell" "Copy the cell to the clipboard",
        CopyRow "copy_row" "copy row" "Copy the row, with tabs between its cells",
        Copy "copy" "copy SQL" "Copy the finished SQL to the clipboard",
        Export "export" "export" "Export all the rows as CSV, JSON or Markdown",
    }
    Moving {
        Up "up" "up" "Up",
        Down "down" "down" "Down",
        Left "left" "left" "Left; in the question, the viewer's previous tab",
        Right "right" "right" "Right; in the question, the viewer's next tab",
        PageUp "page_up" "page up" "Up a page",
        PageDown "page_down" "page down" "Down a page",
        First "first" "first" "To the top",
        Last "last" "last" "To the bottom",
        Select "select" "choose" "Choose; on a row, show all of it",
    }
    Anywhere {
        Start "start" "start" "Start the questions, keeping answers that still apply",
        Cancel "cancel" "cancel" "Close, or stop whatever is running",
        NextPane "next_pane" "next pane" "Go to the next pane",
        PreviousPane "previous_pane" "previous pane" "Go to the previous pane",
        Zoom "zoom" "zoom" "Give the pane the whole screen, or give it back",
        Tables "tables" "tables" "Search the tables and columns",
        Schema "schema" "schema" "Show the tree of tables beside the work, or put it away",
        FindValue "find_value" "find value" "Find which columns hold a value",
        Examples "examples" "examples" "Pick one of the demo's example sketches",
        History "history" "history" "Search earlier queries, finished or not",
        Learned "learned" "learned" "List what has been learned from queries, to forget some",
        Sources "sources" "databases" "Switch to a named or recent database",
        New "new" "new" "Begin a new sketch, with no answers",
        Save "save" "save" "Save the sketch and its answers to a file",
        Open "open" "open" "Open a saved sketch",
        ExternalEditor "external_editor" "$EDITOR" "Edit the sketch in $VISUAL or $EDITOR",
        Reload "reload" "reload" "Open the database again, keeping the answers",
        Theme "theme" "theme" "Switch between dark and light",
        Notes "notes" "notes" "Show what was skipped, assumed or inferred in opening",
        Commands "commands" "commands" "Search the commands",
        Help "help" "help" "Show the keys and the forms of a sketch",
        Suspend "suspend" "suspend" "Suspend to the shell, from outside the editor",
        Quit "quit" "quit" "Quit, and print the finished SQL",
    }
}
