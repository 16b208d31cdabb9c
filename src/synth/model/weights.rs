//! Every scoring weight, in one place. A completion's score is the sum of its signals, each times
//! its weight, and its probability is proportional to `e^score`.

macro_rules! signals {
    ($($(#[doc = $doc:literal])+ $name:ident = $weight:literal $(, paper $paper:literal)?;)+) => {
        /// One piece of evidence about a completion. Most are 0 or 1; the others say their scale.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Signal { $($(#[doc = $doc])+ $name,)+ }

        impl Weights {
            pub const DEFAULT: Self = Self(&[$($weight,)+]);
            /// The paper gives no constants; these come close to its published figures.
            pub const PAPER: Self = Self(&[$(0.0 $(+ $paper)?,)+]);
        }
    };
}

/// A weight for each `Signal`.
#[derive(Clone, Copy)]
pub struct Weights(&'static [f64]);

signals! {
    /// Each table of a join.
    Table = -1.9, paper -2.5;
    /// The join is one table alone, with no other beside it in its query.
    Alone = -1.0;
    /// It is alone although its rows are grouped and counted.
    AloneCounted = -1.0;
    /// Each table of a hole that the user has written a join to.
    Beside = -2.0;
    /// A table that stands on the other side of such a join too.
    Copied = -3.0;
    /// A table that is mostly there to link others.
    LinkTable = 0.3;
    /// A table with no rows, in a database that has some.
    EmptyTable = -1.2;
    /// A view.
    View = -4.5, paper -1.0;
    /// A further use of a table.
    Repeat = -1.5;
    /// How well a table hole's name fits the best of its tables, from 0 to 1.
    TableNamed = 3.0;
    /// A join of two foreign keys without their parent.
    Siblings = -5.1;
    /// A further child of one parent, which pairs every row of one with every row of the other.
    Fork = -1.0;
    /// A table joined to two uses of one child that is no link: "others of the same kind".
    Peers = -2.2;
    /// Two keys of one table that no sampled row has both of, so the join would be empty.
    NeverBoth = -3.1;
    /// One column joined to two different parents.
    KeyReused = -3.0;
    /// The log of an inferred key's confidence.
    Confidence = 1.3, paper 1.0;
    /// A key is named for a role, as `capital` is, and not for the table that it refers to.
    RoleKey = -0.6;
    /// The log of the share of rows in which a key is filled.
    KeyFilled = 0.3;
    /// A parent at the end of the join that no hole uses.
    IdleParent = -3.7;
    /// A child at the end of the join that no hole uses: "customers with an order".
    IdleChild = -3.7;
    /// Such a child where rows are counted.
    IdleCounted = 2.2;
    /// Such a child in a query that only filters another, or that drops duplicates.
    IdleFiltering = 0.7;

    /// A parent at the end of the join of which only the key is used, which its child has too.
    IdleButKey = -2.0;

    /// The paper's precomputed score of a soft constraint.
    Precomputed = 0.0, paper 8.0;
    /// A hint's regex is found in the column. A hint's value counts as a constant.
    HintFound = 2.7;
    /// The log of the share of rows in which it is.
    HintShare = 0.5;
    /// The log of how few columns it is found in.
    HintRare = 0.3;
    /// The regex matches whole words of a value, and not just some letters inside one.
    HintWord = 1.5;
    /// It matches a whole value.
    HintWhole = 0.7;
    /// The share of the column's values that lie within a hint's bounds, cubed.
    HintBounds = 4.9;
    /// The log of how much of a hinted range the column's values fill.
    HintTight = 1.4;
    /// A hint speaks of text and the column holds numbers, or the reverse.
    HintType = -3.0;
    /// A text constant is found in the column.
    TextFound = 6.4;
    /// It is found but for case or space.
    TextResembles = 4.5;
    /// A number is found in the column.
    NumberFound = 1.3;
    /// The log of the share of rows that hold the constant.
    ConstantShare = 0.4;
    /// The log of how few columns hold the constant.
    ConstantRare = 1.0;
    /// What was not found may yet be in the rows not read: the chance of a value not seen so far.
    Unread = 2.0;
    /// The share of values with the same form as a constant that was not found.
    SameForm = 2.2;
    /// How much of such a constant some value begins or ends with.
    SameEnds = 2.9;
    /// A constant lies within the column's range, or how near it comes.
    InRange = 3.5;
    /// The log of such a constant over the width of that range: 2005 suits years more than ids.
    RangeTight = 0.4;
    /// A constant, a function or an aggregate wants another type than the column's.
    WrongType = -4.1;

    /// The share of a hole's words that the names of the column and its table explain.
    NameExplained = 5.6;
    /// How many of the hole's words they leave unexplained.
    NameMissed = -2.5;
    /// The share of the column's words that the hole's name has.
    NameCoversColumn = 2.4;
    /// The share of the table's words that the hole's name has.
    NameCoversTable = 2.3;
    /// The hole is named after the table alone, and the column is that table's label.
    NameWantsLabel = 0.3;
    /// The hole's name is exactly the column's, the table's and the column's, or for a label the table's.
    NameExact = 1.2;

    /// The square of the share of the column's values that are `NULL` or blobs.
    Blank = -1.6;
    /// The column is the same in every row.
    Constant = -0.7;
    /// The column's name recurs all over the schema, and it is no key or label.
    Routine = -1.6;
    /// The log of the number of columns in the column's table.
    Width = -0.2;
    /// The log of the column's position in its table: the main ones come first.
    Position = -0.4;
    /// The log of the number of keys that refer to the column's table.
    Central = 0.3;
    /// The column refers to another table.
    Reference = -1.0;
    /// The column is joined on, so another column is equal to it.
    Joined = 0.5;
    /// A selected, grouped or counted column is its table's label.
    ShownLabel = 2.1;
    /// A selected, grouped or counted column is its table's identifier.
    ShownIdentifier = -0.4;
    /// A column compared with text is its table's label.
    SoughtLabel = 1.3;
    /// An identifier or reference is summed, ordered, compared by size, or has a value picked.
    MeasuredKey = -3.8;
    /// Text is ordered, compared by size, or has its least or greatest taken.
    MeasuredText = -2.3;
    /// A grouped column has another value in each joined row, so every group is one row.
    GroupOfOne = -3.0;
    /// The join repeats the rows of a summed or averaged column.
    RepeatedSum = -1.4;

    /// Two holes are one column of one use of a table.
    SameColumn = -7.2;
    /// Two holes are one column of two uses of a table.
    TwinColumn = 1.8;
    /// Two holes are columns of one use of a table.
    SameTable = 0.4;
    /// Both are grouped, too.
    GroupedTogether = 2.4;
    /// Neighbours in the select list are neighbours in their table.
    InOrder = 1.3;
    /// An aggregated column has only one value for each value of a grouped or sought one.
    AggregateOfOne = -1.6;

    /// A column in a join condition is an identifier or a reference.
    JoinKey = 3.0, paper 8.0;
    /// A join condition connects sources that no other has connected.
    JoinConnects = 8.0, paper 16.0;
    /// A condition between two holes that nothing tells apart is written right to left.
    JoinMirrored = -20.0, paper -32.0;
    /// The two sides of a join condition are a key and what it refers to, by its confidence.
    JoinOnKey = 7.0, paper 16.0;
    /// They refer to the same column, or are the same column.
    JoinOnSiblings = 4.0, paper 16.0;
    /// They come from one source.
    JoinWithin = -12.0, paper -32.0;
    /// Two columns that should be alike are the same column.
    AlikeSame = 3.8;
    /// One refers to the other, or both to a third.
    AlikeKeys = 4.1;
    /// They have the same name.
    AlikeNames = 1.8;
    /// One holds text and the other numbers.
    AlikeWrongType = -3.0;
    /// The two sides of `IN` are a key and what it refers to.
    InOnKey = 1.8;
    /// Holes in like positions on the two sides of a set operation are the same column.
    Parallel = 2.0;
    /// The two sides of a set operation have the same join.
    SameJoin = 1.3;
    /// The two sides come out as the same query, or `IN` asks for a column among its own values.
    Pointless = -8.0;
    /// A hole takes its column from a query around its own.
    Correlated = -0.5;
    /// It does so although it is compared with no column that it could be correlated with.
    Stray = -5.0;
}

/// Takes signals as they are noticed.
pub trait Tally {
    fn add(&mut self, signal: Signal, amount: f64);

    fn flag(&mut self, signal: Signal, present: bool) {
        if present {
            self.add(signal, 1.0);
        }
    }
}

/// A tally that adds up a score.
pub struct Sum {
    weights: Weights,
    total: f64,
}

impl Tally for Sum {
    fn add(&mut self, signal: Signal, amount: f64) {
        // One odd column, say of infinities, must not turn a whole table's sum into NaN.
        if amount.is_finite() {
            self.total += self.weights.of(signal) * amount;
        }
    }
}

impl Weights {
    pub fn of(self, signal: Signal) -> f64 {
        self.0[signal as usize]
    }

    /// The score of the signals that `notice` reports.
    pub fn score(self, notice: impl FnOnce(&mut Sum)) -> f64 {
        let mut sum = Sum { weights: self, total: 0.0 };
        notice(&mut sum);
        sum.total
    }
}
