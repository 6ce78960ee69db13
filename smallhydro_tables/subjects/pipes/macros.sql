-- Penstock loss: the SQL twin of formulas.py and lookups.py.

{% block _standard_friction_method %}{{ standard_name_macro("friction method") }}{% endblock %}

{% block _bore_mm %}
{% set made = arrays("pe_pipes") %}
CREATE MACRO _bore_mm(outer_mm, sdr) AS {{ numbers(made.bore_mm) }}[
    list_position({{ numbers(made.outer_mm * 100 + made.sdr) }}, outer_mm * 100 + round(sdr, 6))
];
{% endblock %}

{% block _colebrook_step %}
-- One Newton step on Colebrook's equation, in x = 1 / sqrt(friction factor).
CREATE MACRO _colebrook_step(start, rough, viscous) AS [
    _x - (_x + 2 * log10(rough + viscous * _x)) / (1 + 2 * viscous / ((rough + viscous * _x) * ln(10)))
    FOR _x IN [start]
][1];
{% endblock %}

{% block _friction_factor %}
{% set x = namespace(value="-1.8 * log10(pow((_f).rough, 1.11) + 6.9 / (_f).re)") %}
{% for _ in range(formulas.COLEBROOK_STEPS) %}
    {% set x.value = "_colebrook_step(%s, (_f).rough, 2.51 / (_f).re)" % x.value %}
{% endfor %}
CREATE MACRO _friction_factor(reynolds, relative_roughness) AS [
    CASE WHEN (_f).re < {{ formulas.LAMINAR_REYNOLDS | double }} THEN 64 / (_f).re ELSE pow({{ x.value }}, -2) END
    FOR _f IN [{'re': reynolds, 'rough': relative_roughness / 3.7}]
][1];
{% endblock %}

{% block _pipe_velocity_ms %}
CREATE MACRO _pipe_velocity_ms(flow_m3s, bore_mm) AS flow_m3s / (pi() * pow(bore_mm / 1000, 2) / 4);
{% endblock %}

{% block _standard_material %}{{ standard_name_macro("material") }}{% endblock %}

{% block _banded_pressure_m %}
{% set bands = arrays("surge_bands") %}
CREATE MACRO _banded_pressure_m(head_m) AS head_m * (1 + {{ linear(bands.head_m, bands.surge_ratio, "head_m") }});
{% endblock %}

{% block _steel_plate_mm %}
{% set share = "pressure_m * %s" % (formulas.steel_wall_per_bore(1) | double) %}
CREATE MACRO _steel_plate_mm(outer_mm, pressure_m) AS ceil(greatest(
    ({{ share }} * outer_mm + {{ constant("steel_corrosion_mm") | double }}) / (1 + 2 * {{ share }}),
    (outer_mm + {{ constant("steel_handling_offset_mm") | double }}) / ({{ constant("steel_handling_ratio") | double }} + 2)
));
{% endblock %}

-- The class that is asked for, or else the lightest that holds, or else the heaviest.
{% block _ductile_bore_mm %}
{% set made = rows("ductile_pipes") %}
CREATE MACRO _ductile_bore_mm(outer_mm, bar, pressure_m) AS CASE
{% for size, pipes in made | groupby("outer_mm") %}
    WHEN outer_mm = {{ size | double }} THEN CASE
    {% for pipe in pipes %}
        WHEN coalesce(bar = {{ pipe.pressure_class | double }}, {{ "true" if loop.last else "pressure_m <= %s * %s" % ((pipe.pressure_class * constant("head_per_bar_m")) | double, slack) }})
            THEN {{ (size - 2 * (pipe.wall_mm + pipe.lining_mm)) | double }}
    {% endfor %}
    END
{% endfor %}
END;
{% endblock %}

{% block _any_bore_mm %}
{% set sizes = Argument("pipes", "steel_outer_mm").span %}
CREATE MACRO _any_bore_mm(material, outer_mm, sdr, wall_mm, bar, head_m) AS
{% call let("_pressure", "_banded_pressure_m(head_m)") %}CASE
    WHEN material = 'pe100' THEN _bore_mm(outer_mm, sdr)
    WHEN material = 'ductile' THEN _ductile_bore_mm(outer_mm, bar, _pressure)
    WHEN {{ inside(sizes, "outer_mm") }} AND 4 * coalesce(wall_mm, 0) <= outer_mm
        THEN outer_mm - 2 * coalesce(wall_mm, _steel_plate_mm(outer_mm, _pressure))
END{% endcall %};
{% endblock %}

{% block penstock %}
{% set paper = "(_d).standard = 'paper'" %}
{% call lookup(
    "penstock",
    "head_m, flow_m3s, length_m, outer_mm, sdr, method, temp_c, local_share, roughness_mm, material, wall_mm, pressure_class, fittings_k",
    [
        unknown("friction method", "method"),
        ("(_d).made_of IS NULL", unknown("material")[1]),
        ("(_a).local_share IS NOT NULL AND (_a).fittings_k IS NOT NULL", "'Give local_share or fittings_k, not both.'"),
        (
            "((_a).wall_mm IS NOT NULL AND (_d).made_of != 'steel') OR ((_a).pressure_class IS NOT NULL AND (_d).made_of != 'ductile')",
            "'wall_mm is for steel, and pressure_class for ductile iron. Leave it out.'",
        ),
        (
            "(_d).bore IS NULL",
            "'There is no ', (_d).made_of, ' pipe with outer_mm=', (_a).outer_mm, ' and this class or wall. See pe_pipes and ductile_pipes.'",
        ),
        (
            "%s AND ((_d).made_of != 'pe100' OR (_a).outer_mm != %s OR (_a).sdr != %s)"
                % (paper, constant("paper_outer_mm") | double, constant("paper_sdr") | double),
            lookups.explain_papers_pipe() | quoted,
        ),
    ],
    nullable=["local_share", "roughness_mm", "wall_mm", "pressure_class", "fittings_k"],
    derived={
        "standard": "_standard_friction_method((_a).method)",
        "made_of": "_standard_material((_a).material)",
        "bore": "_any_bore_mm(_standard_material((_a).material), (_a).outer_mm, (_a).sdr, (_a).wall_mm, (_a).pressure_class, (_a).head_m)",
        "nu": "_water_viscosity_m2s((_a).temp_c)",
    }
) %}
    {% set roughness %}coalesce((_a).roughness_mm, CASE (_d).made_of
        {% for name in known("material") %}
        WHEN {{ name | quoted }} THEN {{ module("pipes.materials").property_of(name, "roughness_mm") | double }}
        {% endfor %}
    END){% endset %}
    {% set bore = "CASE WHEN %s THEN %s ELSE (_d).bore END" % (paper, constant("paper_bore_mm") | double) %}
    {% call let("_bore", bore) %}{% call let("_v", "_pipe_velocity_ms((_a).flow_m3s, _bore)") %}
    {% set factor %}CASE WHEN {{ paper }} THEN {{ constant("paper_friction_factor") | double }}
        ELSE _friction_factor(_v * _bore / 1000 / (_d).nu, {{ roughness }} / _bore)
    END{% endset %}
    {% call let("_friction", "%s * (_a).length_m / (_bore / 1000)" % factor) %}
        _v * _v / (2 * {{ g }}) * (_friction + coalesce(
            (_a).fittings_k,
            (_a).local_share * _friction,
            greatest({{ constant("local_share") | double }} * _friction, CASE WHEN {{ paper }} THEN 0 ELSE {{ constant("least_fittings_k") | double }} END)
        ))
    {% endcall %}{% endcall %}{% endcall %}
{% endcall %}
{% endblock %}

{% block gate_closure %}
{% call lookup("gate_closure", "head_m, velocity_ms, length_m, wave_speed_ms, rise_m") %}
    {% set sudden_m = "((_a).wave_speed_ms * (_a).velocity_ms / %s)" % g %}
    {% call let("_g", "{'rho': %s / (2 * (_a).head_m), 'share': (_a).rise_m / %s, 'root': sqrt(1 + (_a).rise_m / (_a).head_m)}" % (sudden_m, sudden_m)) %}
    CASE WHEN (_g).share >= 1 THEN 0 ELSE
        2 * (_a).length_m / (_a).wave_speed_ms
        * greatest(1 / (1 - (1 - (_g).share) / (_g).root), (_g).root / (2 * (_g).share))
        * {{ interpolated("gate_closures", "swing_factor", {"rho": "(_g).rho", "rise_share": "(_g).share"}) }}
    END
    {% endcall %}
{% endcall %}
{% endblock %}
