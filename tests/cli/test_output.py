from reachbelt.cli.output import print_table


def test_a_piped_table_keeps_each_row_on_one_line(capfd):
    name = "long/" * 30 + "reach.csv"
    print_table(("file", "drop"), [(name, "17.5")])
    assert capfd.readouterr().out.splitlines()[-1].split() == [name, "17.5"]
