import shutil
from dataclasses import replace

import pytest
from running import plan

from quantavg.errors import InputError
from quantavg.files import project_root
from quantavg.papers.registry import STUDIES
from quantavg.pipeline.config import resolve


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sclae": "paper"}, "no key 'sclae'. Did you mean 'scale'"),
        ({"scale": "papre"}, "'papre'. Did you mean 'paper'"),
        ({"studies": ["lu_su_wages"]}, "Did you mean 'lu_su_wage'"),
        ({"solver": {"weights": "cbx"}}, "solver.weights cannot be 'cbx'. Did you mean 'cbc'"),
        ({"solver": {"fit": "cbc"}}, "no key 'solver.fit'"),
        ({"seed": "one"}, "seed: 'one' is not of type 'integer'"),
        ({"designs": {"lu_su_wage": {"quantiles": [5]}}}, "designs.lu_su_wage.quantiles.0: 5"),
        ({"designs": {"gao_cpi": {"last_month": "2014-13"}}}, "'2014-13' is not a month"),
        ({"designs": {"lu_su_wage": {"windows": [50]}}}, "designs.lu_su_wage has no use for 'windows'"),
        ({"data": {"files": {"goyal": "x.csv"}}}, "data.files cannot name 'goyal'"),
        ({"own_studies": {"mine": {"file": "x.csv"}}}, "'target' is a required property"),
        ({"own_studies": {"a; rm": {"file": "x", "target": "y"}}}, "'a; rm' is not a name"),
        ({"own_studies": {"mine": {"file": "x", "target": "y", "methods": ["JAM"]}}}, "no method 'JAM'"),
        ({"format": 2}, "later quantavg"),
    ],
)
def test_a_mistyped_key_or_value_is_named(folder, changes, message):
    with pytest.raises(InputError, match=message):
        resolve(changes)


def test_values_from_snakemakes_command_line_are_typed(folder):
    config = resolve({"studies": "gao_cpi", "solver": {"audit": "0"}, "data": {"stand_in": "False"}})
    assert (list(config.studies), config.derive.stand_in) == (["gao_cpi"], False)
    assert config.studies["gao_cpi"].settings.solver.audit == 0


def test_the_default_scale_has_the_published_counts_on_real_data_and_thins_stand_ins(folder):
    quick, paper = resolve().studies, resolve({"scale": "paper"}).studies
    empirical = [name for name, study in STUDIES.items() if study.datasets and study.paper.citation]
    assert len(empirical) >= 7
    for name in empirical:
        assert replace(quick[name].settings, stand_in_step=1, readings=None, other_folds=True) == paper[name].settings
    assert {design.protocol.step for design in plan("lu_su_stock", {"stand_in_step": 23}).main.designs} == {23}


@pytest.mark.parametrize(
    ("kept", "added", "lacking"),
    [
        (False, "seed: 2", "format"),
        (True, "data: {files: {}}", r"data\.\w+"),
        (True, "designs: {lu_su_stock: {windows: [60]}}", "designs.lu_su_wage"),
        (True, "scales: {paper: {}}", "scales.paper.lu_su_stock"),
    ],
)
def test_changes_written_over_the_checkouts_defaults_are_explained(folder, monkeypatch, kept, added, lacking):
    for part in ("config", "workflow/schemas"):
        shutil.copytree(project_root() / part, folder / part)
    file = folder / "config/config.yaml"
    file.write_text(file.read_text() * kept + added)
    monkeypatch.setattr("quantavg.pipeline.config.project_root", lambda: folder)
    with pytest.raises(InputError, match=f"lacks {lacking}. Move your changes"):
        resolve()
