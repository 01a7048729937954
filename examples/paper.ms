.\" A paper in two columns, with footnotes, lists, equations and a table.
.\" kpfill --run -Tpdf -ms -t -e paper.ms > paper.pdf
.ds LH Narrow Columns
.ds CH
.ds RH %
.EQ
delim $$
.EN
.TL
Why Narrow Columns Go Wrong
.AU
The kpfill project
.AB
A justified column hides its arithmetic only while there are enough spaces to share it.
As the measure narrows, each line has fewer gaps among which to divide whatever is left over,
and a formatter that settles one line before looking at the next
will sooner or later settle it badly.
This paper describes the difficulty, shows how choosing all the breaks of a paragraph together
relieves it, and explains why the remainder is best divided between the words and the letters.
.AE
.2C
.NH
The trouble with the next word
.PP
Anyone who has filled a shelf with books knows the problem.
The volumes go in one after another until the next will not fit,
and the space that remains is whatever it happens to be.
On a shelf nobody minds.
In a column of justified type the remainder cannot stay at the end of the line;
it must be distributed among the words, where the reader will meet it
several times on the way across.
.PP
A conventional formatter works exactly like the person at the shelf.
It collects words until one overflows, tries to hyphenate the offender,
and spreads what it has kept.
The method is quick, predictable and economical of memory,
which mattered considerably when a document was larger than the machine that set it.\**
.FS
It also lets a macro package interrupt the text at any line,
which is how footnotes such as this one find their way to the bottom of the column.
.FE
Its weakness is that it never reconsiders.
A short word accepted at the end of one line may be precisely the word
that the following line needed, and by the time this becomes apparent
the earlier line has already been printed.
.PP
The damage depends on the measure.
A line of thirty picas holds about thirteen words, so that an unlucky remainder
is shared by a dozen gaps and scarcely noticed.
A newspaper column holds five or six.
Let a word like
.I strength
or
.I thoroughfare
arrive at the wrong moment, and three or four gaps must absorb nearly the whole of it.
Compositors called the result a
.I "pigeonhole" ,
and were expected to go back and remove it.
.NH
Measuring a line
.PP
To do better we need a way of saying how bad a line is.
Suppose that its words and ordinary spaces add up to a natural width $w$,
that the measure is $l$, and that the spaces together are willing to stretch by $y$.
The
.I "adjustment ratio"
is the fraction of that willingness which the line actually uses:
.EQ C (1)
r ~=~ {l - w} over y
.EN
A ratio of zero describes a line that fits without assistance.
At $r = 1$ the spaces have grown as far as anyone would like,
and beyond that they begin to attract attention.
A line that is too long has a negative ratio, reckoned in the same way
from the amount by which its spaces may shrink.
.PP
Readers forgive many small irregularities more readily than a single large one,
so the cost of a line should rise much faster than its ratio.
Knuth and Plass took the cube, added a constant for the line itself,
and squared the sum:\**
.FS
D.\~E. Knuth and M.\~F. Plass,
\*QBreaking paragraphs into lines,\*U
.I "Software: Practice and Experience"
.B 11
(1981).
.FE
.EQ C (2)
d ~=~ ( 10 + 100 | r | sup 3 ) sup 2
.EN
These are the line's
.I demerits .
One conspicuously loose line now outweighs a whole paragraph of slightly imperfect ones,
and the formatter has a reason to spread its misfortunes thinly.
.NH 2
Other faults
.PP
Spacing is not the only consideration.
Each of the following can be given a price in the same currency,
and traded against the others:
.IP \(bu 2
A hyphen interrupts a word, and two in succession interrupt the margin as well.
Three begin to resemble a ladder leaning against the column.
.IP \(bu
A tight line directly beneath a loose one makes both look worse
than either would have looked among its own kind.
.IP \(bu
A last line holding only a fragment of a word leaves a band of white
across the column, particularly when the next paragraph is indented.
.LP
None of these is forbidden outright.
A rule that cannot be broken merely moves the trouble somewhere else,
whereas a price is paid only when every alternative would be more expensive.
.NH
Choosing the breaks together
.PP
A paragraph with $n$ possible breaks can be divided in $2 sup n$ ways,
which sounds discouraging.
Fortunately the best way of continuing from a given break
hardly depends on how that break was reached.
It is therefore enough to remember, for each place where a line might end,
the cheapest route that leads there.
The procedure has three steps.
.IP 1. 3
Walk through the paragraph, keeping a list of the breaks
from which a tolerable line could still begin.
.IP 2.
At every space or hyphenation point, try a line from each of them,
and record the predecessor that gives the smallest total.
.IP 3.
On reaching the end, follow the recorded predecessors backward to the beginning.
.LP
Candidates leave the list as soon as they fall more than a line behind,
so it seldom holds more than a handful,
and the work grows only in proportion to the length of the text.
.PP
The consequences are occasionally surprising.
Correcting a word near the end of a paragraph may alter its first line,
because a different opening now leads to a better conclusion.
Authors who are accustomed to nudging individual lines into shape
find this disconcerting for about a week, after which they generally stop nudging.
.NH
Words and letters
.PP
Even the best breaks leave something over, and in a narrow column they leave a good deal.
There are five gaps in a typical line, but there are thirty letters.
An amount that is unmistakable when divided by five
becomes almost imperceptible when divided by thirty,
as the table shows for six points of slack in ten-point type.
.KS
.TS
center;
l c c
l n n.
Letters' share	Each gap	Each letter
_
none	1.20	0.00
one third	0.80	0.07
two thirds	0.40	0.13
all	0.00	0.20
.TE
.KE
.PP
It would be a mistake to conclude that the letters should take everything.
A word is recognised partly by its silhouette,
and a line whose letters have drifted apart looks paler than its neighbours
although no individual gap can be blamed.\**
.FS
German printers traditionally used letterspacing for emphasis,
so that a generously spaced line may even appear to be raising its voice.
.FE
The sensible course is to give the letters a share,
to limit it to two or three hundredths of an em,
and to return the excess to the spaces.
.QP
The aim is a page on which nothing happens:
an even grey, in which the eye finds no reason to stop anywhere
except where the author intended.
.NH
Working with the formatter
.PP
A program that plans paragraphs for
.CW groff
must know the measure, the indentation, the font and the size,
and none of them is written in the text.
They are the private business of macros such as
.CW .PP
and
.CW .IP ,
which any document is entitled to redefine.
Imitating the macro package would be laborious and permanently out of date.
It is simpler to ask: the formatter is run once, silently,
and reports its state at every line of the input.
.PP
What comes out is still the author's document, with the same macros in the same order.
The spaces have acquired explicit widths and the lines explicit ends,
but headings, footnotes, columns and page numbers remain the responsibility
of the package that has always looked after them.
Should circumstances change between the planning and the printing,
each line notices the discrepancy and steps aside,
leaving the paragraph no worse than it would otherwise have been.
.NH
Conclusion
.PP
Good justification is mostly a matter of not deciding too early.
Consider the whole paragraph, put a price on each of its possible faults,
and let the letters carry a little of what the spaces cannot.
If the method succeeds, nobody will notice that anything has been done.
