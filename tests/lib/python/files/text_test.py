"""Text and Matrix Market as people save them, and labels that look like numbers."""

import unittest
from pathlib import Path

import numpy as np
import pandas as pd
from stiefel.files.bases import Bases, read_operator
from stiefel.files.paths import Ambiguous, BadFile, parse_path
from stiefel.files.reader import Reader
from tools import ToolTest

FILE = parse_path("U.txt")
MARKET = "%%MatrixMarket matrix "


class Text(ToolTest):
    def reader(self, text):
        FILE.file.write_bytes(text.encode())
        self.notes = []
        return Reader(self.notes.append)

    def read(self, text, are_snapshots=False):
        return Bases(self.reader(text), [FILE], are_snapshots=are_snapshots).point(FILE).tolist()

    def test_the_forms_that_people_save(self):
        for text in [
            "0,1\n0.6,0\n-0.8,0",
            "\ufeff0,1\r\n\r\n0.6,0\r\n-0.8,0\r\n\r\n",
            "0, 1\r0.6, 0\r-0.8, 0\r",
            "0;1\n0,6;0\n-0,8;0\n",
            "0\t1\t\n0,6\t0\t\n-0,8\t0\t\n",
            "0 1\n0,6 0\n-0,8 0\n",
            "0|1\n.6|0\n-.8|0\n",
            '0,1\n"0,6",0\n"-0,8",0\n',
            "  0.0D+00 \t +1.0D+00\n  6.0D-01   0\n \u22128.0E-01   0\n",
            '# a, b; "c\n% d\n0 1 # first\n// e\n0.6 0\n-0.8 0\n',
            "Basis at Re = 100,,\n,,\nmode 1,mode 2,\n0,1,\n0.6,0,\n-0.8,0,\n,,\n",
            "u,v\n-,(m/s)\n0,1\n0.6,0\n-0.8,0\n",
            "sep=;\nu;v\n0;1\n0,6;0\n-0,8;0\n",
            "mode 1  mode 2\n0 1\n0.6 0\n-0.8 0\n",
            "node,u,v\nnode 1,0,1\nnode 2,0.6,0\nnode 3,-0.8,0\n",
            ",mode #1,% x\nnode #0,0,1\nnode #1,0.6,0\nnode // 2,-0.8,0 # last\n",
            ",#1,#2\n10 %,0,1\n20 %,0.6,0\n30 %,-0.8,0\n",
            "a,0,1\nb,0.6,0\nc,-0.8,0\n",
            "node,u,v\n10,0,1\n20,0.6,0\n35,-0.8,0\n",
            "id,0,1\n0,0.0,1.0\n1,0.6,0.0\n2,-0.8,0.0\n",
            "0,1\n0.0,1.0\n0.6,0.0\n-0.8,0.0\n",
            "0,0,1\n1,0.6,0\n2,-0.8,0\n",
            "7,0,1\n3,0.6,0\n5,-0.8,0\n",
            # R: write.csv, write.csv2, write.table, and write.table with tabs.
            '"","V1","V2"\n"1",0,1\n"2",0.6,0\n"3",-0.8,0\n',
            '"";"V1";"V2"\n"1";0;1\n"2";0,6;0\n"3";-0,8;0\n',
            '"V1" "V2"\n"1" 0 1\n"2" 0.6 0\n"3" -0.8 0\n',
            '"V1"\t"V2"\n"1"\t0\t1\n"2"\t0.6\t0\n"3"\t-0.8\t0\n',
        ]:
            with self.subTest(text):
                self.assertEqual(self.read(text), [[0, 1], [0.6, 0], [-0.8, 0]])

    def test_what_only_looks_like_labels(self):
        for text, expected, said in [
            ("0,6\n0,8\n", [[0.6], [0.8]], "decimal commas"),
            ("1,0\n,\n0,1\n", [[1, 0], [0, 1]], "line 2"),
            ("0\n0\n1\n", [[0], [0], [1]], ""),
            ("0.0\n0.6\n0.8\n", [[0], [0.6], [0.8]], ""),
            ("0,1\n1,0\n", [[0, 1], [1, 0]], ""),
            (" 1.0D+00\n 0.25-100\n-0.5-300\n", [[1], [0.25e-100], [-0.5e-300]], ""),
        ]:
            self.assertEqual(self.read(text), expected)
            self.assertRegex("".join(self.notes), said or "^$")
        Path("I.txt").write_text("1,0,0\n0,1,0\n0,0,1\n")
        Path("xi.txt").write_text("0,1,2\n-1,0,3\n-2,-3,0\n")
        self.assertEqual(self.map("retract", "I.txt", "xi.txt")[0].shape, (3, 3))

    def test_a_leading_zero_is_ambiguous_unless_another_file_gives_the_shape(self):
        self.assertRaisesRegex(Ambiguous, "line 1.*header=False", self.read, "0\n0.6\n0.8\n")
        for other, distance in [([0, 0.8, 0.6], np.arccos(0.96)), ([0.6, 0.8], 0)]:
            np.save("V.npy", other)
            self.assertAlmostEqual(self.map("dist", "U.txt", "V.npy")[0].item(), distance)

    def test_snapshots_from_pandas(self):
        values = self.random.randn(6, 4)
        frame = pd.DataFrame(values)
        timed = pd.DataFrame(values, np.linspace(0, 1, 6) ** 2, np.arange(4) / 10)
        for text in [
            *(frame.to_csv(header=h, index=i) for h in (True, False) for i in (True, False)),
            frame.rename(columns=lambda j: j + 1).to_csv(index=False, sep=";", decimal=","),
            frame.rename(index=lambda i: i + 100.0).to_csv(header=False),
            frame.add_prefix("u").rename_axis("node").to_csv(),
            timed.to_csv(),
            timed.rename_axis("x").to_csv(),
        ]:
            self.assertEqual(self.read(text, True), values.tolist(), text)
        for text, place in [
            (timed.to_csv(index=False), "line 1"),
            (frame.rename(columns=lambda j: 10 * j).to_csv(index=False), "line 1"),
            (frame.rename(index=lambda i: i * i).to_csv(header=False), "first column"),
            (frame.rename(index=lambda i: i / 7).to_csv(header=False), "first column"),
            (frame.set_axis([9, 4, 7, 2, 5, 1]).to_csv(header=False), "first column"),
            (frame.set_axis([0, 0, 1, 1, 2, 2]).to_csv(header=False), "first column"),
            (frame.add_prefix("u").set_axis([9, 4, 7, 2, 5, 1]).reset_index().to_csv(), "second"),
            (frame.add_prefix("u").set_axis(np.arange(6) / 7).reset_index().to_csv(), "second"),
            (frame[[0]].to_csv(index=False), "line 1"),
            ("1,5\n0,7\n3,1\n", "decimal commas"),
        ]:
            self.assertRaisesRegex(Ambiguous, place, self.read, text, True)

    def test_uneven_times_and_coordinates_show_by_a_comparison_of_two_files(self):
        paths, uneven = [parse_path("a.csv"), parse_path("b.csv")], np.geomspace(0.01, 1, 5)
        warming = 290.5 + np.outer(np.sin(np.arange(1, 6) / 2), uneven)
        for edge, values, refusal in [
            (np.s_[0], [uneven, uneven], "first line"),
            (np.s_[:, 0], [uneven, uneven], "first column"),
            (np.s_[:, :2], [self.random.rand(5, 2)] * 2, "pair of columns"),
            (np.s_[:], [self.random.rand(5, 5)] * 2, ""),  # the end of a period
            (np.s_[:, :2], [0, 0], ""),  # a start from rest
            (np.s_[0], [uneven, 2 * uneven], "first line increases"),
            (np.s_[:, 0], [uneven, 2 * uneven], "first column increases"),
            (np.s_[:], [np.vstack([k * uneven, warming[1:]]) for k in (1, 2)], "line increases"),
            (np.s_[:], [warming, 2 * warming], ""),  # data that increase everywhere
            (np.s_[:, 0], [[0, 0, 1, 1, 1]] * 2, ""),  # an initial state
            (np.s_[0], [0, 0], ""),  # a boundary value
        ]:
            for path, labels in zip(paths, values):
                snapshots = self.random.randn(5, 5)
                snapshots[edge] = labels
                np.savetxt(path.file, snapshots, delimiter=",")
            bases = Bases(Reader(print), paths, are_snapshots=True)
            if refusal:
                self.assertRaisesRegex(Ambiguous, f"b.csv.*{refusal}.*a.csv", bases.point, paths[1])
            else:
                self.assert_close(bases.point(paths[1]), snapshots, 0)

    def test_a_note_names_only_the_first_files(self):
        reader = self.reader("")
        for name in "aabcde":
            Path(name).write_text("u\n0.6\n0.8\n")
            reader.read(parse_path(name), len)
        self.assertEqual([note[0] for note in self.notes], ["a", "b", "c"])
        self.assertIn("further files", self.notes[-1])

    def test_coordinates_beside_columns_that_are_not_orthonormal_are_ambiguous(self):
        text = pd.DataFrame(self.random.randn(6, 2), np.linspace(0, 1, 6)).to_csv(header=False)
        self.assertRaisesRegex(Ambiguous, "first column", self.read, text)

    def test_matrix_market_fills_in_what_symmetry_leaves_out(self):
        for text, corner in [
            ("coordinate real skew-symmetric\n2 2 2\n1 1 0\n2 1 -1\n", -1),
            ("coordinate real skew-symmetric\n2 2 1\n1 2 1\n", -1),
            ("array real skew-symmetric\n2 2\n-0.1D+01\n", -1),
            ("array real skew-symmetric\n2 2\n0\n-1\n0\n", -1),
            ("coordinate pattern symmetric\n2 2 1\n1 2\n", 1),
            ("coordinate real symmetric\n% repeats add up\n2 2 2\n2 1 0.25\n2 1 0.75\n", 1),
            ("array unsigned-integer hermitian\n2 2\n0\n1\n0\n", 1),
        ]:
            found = self.reader(MARKET + text).read(FILE, bool)[0]
            self.assertEqual(found.toarray().tolist(), [[0, 1], [corner, 0]], text)

    def test_operators_may_be_diagonals_and_stay_sparse(self):
        for text in ["2\n3.5\n", "2 3.5\n", ",w\n0,2\n1,3.5\n"]:
            self.assertEqual(read_operator(self.reader(text), FILE, 2).tolist(), [2, 3.5])
        text = MARKET + "coordinate real symmetric\n1000000 1000000 2\n1 1 2\n1000000 1 0.5\n"
        self.assertEqual(read_operator(self.reader(text), FILE, None).nnz, 3)

    def test_a_refusal_names_the_place_and_the_cause(self):
        for text, place, cause in [
            ("", "U.txt", "no numbers"),
            ("a,b\n", "U.txt", "no numbers"),
            ("1,0\n\n0\n0,1\n", "line 3", "ragged"),
            ("1,0\n0,1,0\n", "line 2", "ragged"),
            ("1,0\n0,nan\n0,1\n", "line 2: column 2", "NaN"),
            ("nan,nan\n1,0\n0,1\n", "line 1: column 1", "NaN"),
            ("NA,NA\n1,0\n0,1\n", "line 1: column 1", "missing"),
            ("1,0\n#N/A,0\n0,1\n", "line 2: column 1", "missing"),
            (",0.6\n1,0\n0,0.8\n", "line 1: column 1", "missing"),
            ("u,v,w\n,-0.6,0.8\n1,0,0\n0,0.8,0.6\n", "line 2: column 1", "missing"),
            ("n/a,-0.6,0.8\n0.6,0,0\n0,0.8,0.6\n", "line 1: column 1", "not a number"),
            ("0.0x,0\n1,0\n0,1\n", "line 1: column 1", "not a number"),
            ("O,0.6\n1,0\n0,0.8\n", "line 1", "not a number"),
            ("0,O\n1,0\n0,1\n", "line 1: column 2", "not a number"),
            ("1,0\n0,1\ntotal,sum\n", "line 3", "not a number"),
            ("0,6;0\n0.8;0\n0;1\n", "line 2", "mixes"),
            ("1+0i,0+0i\n0+0i,0+1i\n", "line 1", "complex"),
            ("1+0i,0+0i\n0,1\n", "line 1", "complex"),
            ("1,0,a\n0,1,b\n", "line 1: column 3", "not a number"),
            ("# name: a\n# type: matrix\n1\n# name: b\n# type: matrix\n0\n", "line 5", "save -v7"),
            ("u,v\n0.6,\n0.8,\n", "line 2: column 2", "missing"),
            ("1\n2020-100\n", "line 2", "not a number"),
            ("1,0,0\n0,1,0\n", "2x3", "transposed"),
            (MARKET + "coordinate real general\n9000 9000 1\n1 1 1\n", "column 2", "zero"),
            (MARKET + "coordinate real symmetric\n2 2 2\n2 1 1\n1 2 1\n", "triangle", "both"),
            (MARKET + "coordinate real skew-symmetric\n2 2 1\n1 1 1\n", "diagonal", "general"),
            (MARKET + "coordinate real general\n2 1 1\n2 1 nan\n", "row 2, column 1", "NaN"),
            (MARKET + "array real general\n9000 9000\n1\n", "promise", "truncated"),
            (MARKET + "array real general\n1 1\n1\n0\n", "promise 1", "damaged"),
            (MARKET + "array real general\n-2 1\n1\n0\n", "promise", "damaged"),
            (MARKET + "coordinate real general\n1000000000 2 2\n1 1 1\n2 2 1\n", "zeros", "limit"),
            (MARKET + "coordinate real general\n2 1 1\n3 1 1\n", "indices", "from 1 to 2"),
        ]:
            with self.subTest(text):
                with self.assertRaises(BadFile) as caught:
                    self.read(text)
                for word in "U.txt", place, cause:
                    self.assertIn(word, str(caught.exception))

    def test_mutated_files_are_read_or_refused(self):
        seeds = [",0,1\n0,0.6,0\n1,0.8,0\n2,0,1\n", "a;b\n0,6;0 # x\n0,8;0\n0;1\n"]
        seeds.append(MARKET + "coordinate real symmetric\n2 2 1\n2 1 1\n")
        refused = 0
        for text in seeds * 100:
            at = self.random.randint(len(text))
            new = self.random.choice([*'01.,;"#- \n\t', ""])
            try:
                self.assertTrue(np.isfinite(self.read(text[:at] + new + text[at + 1 :])).all())
            except BadFile:
                refused += 1
        self.assertTrue(50 < refused < 250, refused)


if __name__ == "__main__":
    unittest.main()
