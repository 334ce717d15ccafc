"""Figures that look like others, and figures that disagree."""

import pytest

from calcs.context import Context
from calcs.errors import InputError
from calcs.sizing.streams import Stream, Streams
from pipesizer.exchange.linelist.findings import Row
from pipesizer.exchange.linelist.sizing import size_rows
from tests.support.stream_tables import read, si, streams

GAS = "Vapour Fraction,,1\nTemperature,C,30\nPressure,bara,18\nViscosity,cP,0.011\n"
LIQUID = "Vapour Fraction,,0\nTemperature,C,30\nViscosity,cP,0.8\n"


def one(rows, **mapping):
    return streams(f"Stream,Units,A\n{rows}", **mapping)["A"]


def said(stream):
    return " ".join(
        [*stream.notes.values(), *(doubt for _, doubt in stream.doubts), *stream.faults]
    )


@pytest.mark.parametrize(
    "row",
    [
        "Liquid Volume Flow,m3/h",
        "Std Ideal Liq Vol Flow,barrel/day",
        "Liq Vol Flow @Std Cond,m3/h",
        "Std. Liq. Rate,USGPM",
        "Liq Vol 60F,l/min",
        "Std vap 0 C,m3/h",
        "Standard conditions,,\nVolume flow,m3/h",
    ],
)
def test_a_standard_volume_is_never_a_gass_flow(row):
    gas = one(f"{GAS}Mass Density,kg/m3,13.4\n{row},24.1\n")
    assert "flow" not in gas.fields
    assert "no actual flow of a gas" in said(gas)
    both = one(f"{GAS}Molar Flow,kgmole/h,420\nMolecular Weight,,18.2\n{row},24.1\n")
    assert si(both.fields, "flow") == pytest.approx(420 * 18.2 / 3600)
    assert not said(both)


def test_a_liquids_standard_volume_stands_in_with_a_warning():
    rows = f"{LIQUID}Mass Density,kg/m3,700\nStd Ideal Liq Vol Flow,m3/h,10\n"
    assert one(rows).fields["flow"] == "10 m3/h"
    assert "standard conditions" in said(one(rows))
    exact = one(f"{rows}Std Ideal Liq Mass Density,kg/m3,750\n")
    assert (exact.fields["flow"], exact.fields["density"]) == ("7500 kg/h", "700 kg/m3")


def test_a_liquids_standard_cubic_metres_are_no_moles():
    oil = one(f"{LIQUID}Density,kg/m3,800\nMW,,200\nFlow,Sm3/h,100\n")
    assert size_rows([oil], Context())[0]["status"] == "error"


def test_a_molar_density_is_no_mass_density():
    rows = f"{LIQUID}Mass Flow,kg/h,1000\nMolar Density,kgmole/m3,55.3\n"
    assert "density" not in one(rows).fields
    assert si(one(f"{rows}MW,,18\n").fields, "density") == pytest.approx(55.3 * 18)


def test_a_molar_vapour_fraction_is_no_mass_fraction():
    rows = "Vapour Fraction,,0.4\nMass Flow,kg/h,1000\nMolecular Weight,,56\n"
    mixed = one(rows)
    assert mixed.fields == {"tag": "A", "phase": "two-phase", "flow": "1000 kg/h"}
    assert "by mole" in said(mixed)
    assert one(f"{rows}Vapour MW,,14\n").fields["vapour_fraction"] == "0.1"
    assert one(rows.replace("Fraction,,0.4", "Fraction,wt%,40")).fields["vapour_fraction"] == "0.4"


def test_wet_steam_is_looked_up():
    wet = one("Vapor Frac,,0.9\nPressure,bar,5\nMass Flows,kg/hr,900\nMole Fractions\nH2O,,1\n")
    assert (wet.fields["fluid"], wet.fields["vapour_fraction"]) == ("Water", "0.9")
    assert size_rows([wet], Context())[0]["status"] == "sized"


def test_a_composition_by_mass_gives_what_the_table_lacks():
    rows = "Vapour Fraction,,1\nTemperature,C,30\nPressure,bar,5\nMass Flow,kg/h,900\n"
    gas = one(f"{rows}Mass Fractions\nMETHA-01,,0.5\nCO2,,0.5\n", fluids={"METHA-01": "Methane"})
    moles = dict(part.split() for part in gas.fields["composition"].split("; "))
    assert float(moles["Methane"]) == pytest.approx(100 * 44.01 / (44.01 + 16.043), abs=0.01)
    assert size_rows([gas], Context())[0]["status"] == "sized"
    assert "lacks METHA-01" in said(one(f"{rows}Mass Fractions\nMETHA-01,,0.5\nCO2,,0.5\n"))


def test_components_are_added_where_there_is_no_total():
    stream = one(f"{LIQUID}Density,kg/m3,900\nMass Flows,kg/h,\nWater,,600\nEthanol,,400\n")
    assert stream.fields["flow"] == "1000 kg/h"
    assert "flow" not in one(f"{LIQUID}Mass Flows,kg/h,\nGuaranteed,,600\nExpected,,400\n").fields


def test_two_liquids_flow_as_one():
    stream = one(
        "Vapour Fraction,,0\n"
        "Liquid Phase\nMass Flow,kg/h,8000\nMass Density,kg/m3,800\nViscosity,cP,3\n"
        "Aqueous Phase\nMass Flow,kg/h,10000\nMass Density,kg/m3,1000\nViscosity,cP,1\n"
    )
    values = [stream.fields[name] for name in ("flow", "density", "viscosity")]
    assert values == ["18000 kg/h", "900 kg/m3", "3 cP"]
    assert "two liquids" in said(stream)


def test_solids_make_a_slurry():
    stream = one(f"{LIQUID}Mass Solid Fraction,,0.2\nMass Flows,kg/hr,9000\nDensity,kg/cum,1140\n")
    assert stream.fields["solids_by_mass"] == "0.2"


@pytest.mark.parametrize("label", ["Cw %,", "Cw,%", "Cw (wt%),", "Cw,% w/w", "Slurry Cw,%"])
def test_cw_is_the_solids_by_weight(label):
    stream = one(f"{LIQUID}Mass flow,kg/h,9000\nDensity,kg/m3,1280\n{label},35\n")
    assert stream.fields["solids_by_mass"] == "35 %"


@pytest.mark.parametrize(
    ("rows", "is_warned"),
    [
        ("Cw,,0.35", True),
        ("Cv,%,17", True),
        ("Solids content,%,35", True),
        ("Concentration by weight,%,35", True),
        ("Solids content,%,0", False),
        ("Solids mass fraction,,0\nSolids SG,,2.65", False),
        ("Dissolved solids,g/l,35", False),
        ("Cv,kJ/kg K,4.1", False),
    ],
)
def test_a_line_is_warned_of_solids_that_are_not_read(rows, is_warned):
    stream = one(f"{LIQUID}Mass flow,kg/h,9000\nDensity,kg/m3,1280\n{rows}\n")
    given = Streams([Stream("A", stream.fields, notes=stream.notes)], Context())
    (line,) = size_rows([Row(2, "", {}, {"tag": "L-1", "stream": "A"})], Context(), given)
    warnings = line["messages"][: line["warning_count"]]
    assert any("may be a slurry" in warning for warning in warnings) == is_warned


@pytest.mark.parametrize(
    "rows", ["Flow (x1000),,9 kg/h", "Flow (x1000),kg/h,9", "Flow (x1000),,9\nFlow unit,,kg/h"]
)
def test_a_multiplier_is_never_dropped(rows):
    stream = one(f"{LIQUID}Density,kg/m3,998\n{rows}\n")
    assert "flow" not in stream.fields


def test_a_plain_pressure_is_absolute_and_said_to_be():
    table = "Stream,Units,A\nPressure,psi,50\nMass Flow,lb/hr,100\n"
    assert streams(table)["A"].fields["pressure"] == "50 psia"
    assert "taken as absolute" in read(table).notices[0]
    assert streams(table, plain_pressure="gauge")["A"].fields["pressure"] == "50 psig"
    for other in (table.replace("50", "-5"), f"{table}All pressures are gauge.\n"):
        assert read(other).questions[0].proposal.mapping == {"plain_pressure": "gauge"}


def test_a_gass_density_shows_a_gauge_pressure():
    air = "Vapour Fraction,,1\nTemp,C,20.0\nPres,bar,2.00\nMW,,28.96\nMass Flow,kg/h,90\n"
    assert "fits a gauge pressure" in said(one(f"{air}Density,kg/m3,3.58\n"))
    assert not said(one(f"{air}Density,kg/m3,2.38\n"))


@pytest.mark.parametrize(
    "rows",
    [
        "Volume Flow,m3/h,15.0\nMass Density,kg/m3,1000\n",
        "Molar Flow,kmol/h,100\nMW,,18.0\n",
        "Vapour Mass Flow,kg/h,1000\nLiquid Mass Flow,kg/h,2000\n",
    ],
)
def test_flows_that_disagree_are_pointed_out(rows):
    assert "does not agree" in said(one(f"Mass Flow,kg/h,10000\n{rows}"))


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("Mass Flow,kg/h,1000\nMass Flow,t/h,2.0\n", "cell C3 'Mass Flow t/h' has 2.0 t/h"),
        ("Mass Flow,tons/day,12\nTemperature,C,20\n", "'tons/day', which is no known unit"),
        ("Mass Flow,m3/h,12\nTemperature,C,20\n", "'m3/h', which is no known unit"),
        ("Mass Flow,,12\nTemperature,C,20\n", "has no unit"),
        ("Mass Flow,kg/h,#REF!\nTemperature,C,20\n", "cannot be read as a number"),
        ("Mass Flow,kg/h,12\nVapour Fraction,,40\n", "no fraction from 0 to 1"),
        ("Mass Flow,kg/h,12\nVapour Fraction,,1\nPhase,,Liquid\n", "contradicts"),
    ],
)
def test_what_cannot_be_trusted_is_a_question(rows, words):
    found = read(f"Stream,Units,A\n{rows}")
    assert words in said(found.streams[0])
    assert any(question.blocking for question in found.questions)
    assert size_rows(found.streams, Context())[0]["status"] == "error"


def test_an_ambiguous_number_is_asked_about():
    table = "Stream;Units;A\nMass Flow;kg/h;1,250\nTemperature;C;20\n"
    assert read(table).questions[0].topic == "decimal-mark"
    assert streams(table, decimal_mark=",")["A"].fields["flow"] == "1.250 kg/h"
    assert streams(f"{table}Viscosity;cP;0.8\n")["A"].fields["flow"] == "1250 kg/h"


def test_an_unquoted_comma_does_not_shift_figures_unseen():
    across = read("Stream,Units,A,B\nMass Flow,kg/h,1,250,900\nTemperature,C,20,30\n")
    assert across.questions[0].blocking
    down = streams("Stream,Mass Flow (kg/h),Temp (C)\nA,1,250,20\nB,900,30\n")
    assert (bool(down["A"].faults), bool(down["B"].faults)) == (True, False)


def test_the_mapping_explains_a_label():
    rows = "Thruput,,12\nTemperature,C,20\nDensity,kg/m3,5\n"
    stream = one(rows, labels={"Thruput": "Mass flow (t/h)", "Density": "ignore"})
    assert stream.fields == {"tag": "A", "temperature": "20 C", "flow": "12 t/h"}
    assert "Thru" in read(f"Stream,,A\n{rows}", labels={"Thru": "ignore"}).questions[0].message


@pytest.mark.parametrize(
    "table",
    [
        "Strom;Einheit;A\nTemperatur;°C;20\nMassenstrom;kg/h;1200,5\nDichte;kg/m³;998\n",
        "Corriente;Unidad;A\nTemperatura;°C;20\nCaudal másico;kg/h;1200,5\nDensidad;kg/m³;998\n",
        "Номер потока;;A\nТемпература;°C;20\nМассовый расход;кг/ч;1200,5\nПлотность;кг/м3;998\n",
        "物流号,单位,A\n温度,℃,20\n质量流量,kg/h,1200.5\n密度,kg/m3,998\n",
    ],
)
def test_other_languages(table):
    fields = streams(table)["A"].fields
    values = [si(fields, name) for name in ("temperature", "flow", "density")]
    assert values == pytest.approx([293.15, 1200.5 / 3600, 998])


def test_a_file_with_no_streams_is_refused():
    with pytest.raises(InputError, match="holds no stream table"):
        read("Name,Age\nPump,3\n")
    with pytest.raises(InputError, match="is a line list"):
        read("Line No,Stream,Flow (kg/h),Temperature (C)\nL-1,101,5,20\n")


def test_one_phases_flow_is_not_that_of_two():
    stream = one("Vapour Fraction,,0.4\nVapour mass flow,kg/h,4000\nTemperature,C,40\n")
    assert stream.fields["phase"] == "two-phase"
    assert "flow" not in stream.fields


def test_rounding_makes_no_liquid():
    assert one("Mass flow,kg/h,401\nVapour mass flow,kg/h,400.6\n").fields["phase"] == "gas"


def test_remarks_and_dashes_hide_no_heading():
    stream = streams(
        "Stream,Units,A,Remarks\nMass flow,kg/h,900,Note 1\n"
        "Vapour phase,-,-,checked\nMass flow,kg/h,90\nLiquid phase,,see note\nMass flow,kg/h,810\n"
    )["A"]
    assert (stream.fields["vapour_fraction"], said(stream)) == ("0.1", "")


def test_the_names_may_follow_the_figures():
    found = streams("Description,Mass Flow (kg/h),Stream,Temp (C)\nFeed,900,A,20\nGas,80,B,30\n")
    assert found["B"].fields == {
        "tag": "B",
        "service": "Gas",
        "temperature": "30 C",
        "flow": "80 kg/h",
    }


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("Design margin,%,2", {"design_margin": "2 %"}),
        ("Solids volume fraction,,0.3", {"solids_by_volume": "0.3"}),
        ("Particle SG,,2.65", {"density": None}),
        ("Solids mass fraction,,0.3\nParticle SG,,2.65", {"solids_density": "2.65 SG"}),
        ("Max liquid flow,kg/h,7000\nMax vapour flow,kg/h,5000", {"max_flow": "12000 kg/h"}),
    ],
)
def test_rows_that_a_simulator_does_not_write(rows, expected):
    stream = one(f"{LIQUID}Mass flow,kg/h,5000\n{rows}\n")
    assert {name: stream.fields.get(name) for name in expected} == expected


@pytest.mark.parametrize(
    ("rows", "is_warned"),
    [
        ("Liquid mass flow,kg/h,100\nVapour mass flow,kg/h,TBA", True),
        ("Liquid mass flow,kg/h,100\nVapour mass flow,kg/h,NNF", False),
        ("Mass flows,kg/h,\nWater,kg/h,100\nEthanol,kg/h,TBA", True),
        ("Mass flows,kg/h,\nWater,kg/h,100\nEthanol,kg/h,9000-9500", True),
        ("Mass flows,kg/h,\nWater,kg/h,100\nEthanol,kg/h,trace", False),
    ],
)
def test_a_sum_says_which_cell_it_lacks(rows, is_warned):
    stream = one(f"Temperature,C,30\nDensity,kg/m3,900\nViscosity,cP,1\n{rows}\n")
    assert stream.fields["flow"] == "100 kg/h"
    assert ("without '" in said(stream)) == is_warned


def test_the_maximum_flow_of_another_case_is_not_dropped_unsaid():
    table = "Stream,Units,A,A\nCase,,Normal,Winter\nTemperature,C,25,5\nMass flow,kg/h,1000,1100\n"
    assert "9000 kg/h is not used" in said(streams(f"{table}Max flow,kg/h,1200,9000\n")["A"])
    assert "not used" not in said(streams(f"{table}Max flow,kg/h,1200,1200\n")["A"])
