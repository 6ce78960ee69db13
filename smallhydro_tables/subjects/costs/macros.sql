-- Costs: the SQL twin of formulas.py and lookups.py.

{% block _standard_country %}{{ standard_name_macro("country") }}{% endblock %}

{% block basin_cost %}
{% set costs = arrays("basin_costs") %}
{% call lookup(
    "basin_cost", "concrete_m3, country, concrete_usd_per_m3",
    [
        ("(_a).country IS NOT NULL AND (_a).concrete_usd_per_m3 IS NOT NULL", lookups.explain_choice() | quoted),
        ("(_a).country IS NOT NULL AND (_d).standard IS NULL", unknown("country")[1]),
    ],
    nullable=["country", "concrete_usd_per_m3"],
    derived={"standard": "_standard_country((_a).country)"}
) %}
    CASE (_d).standard
    {% for name in costs.country %}
        WHEN {{ name | quoted }}
            THEN {{ (1000 * costs.a_kusd_per_m3[loop.index0]) | double }} * (_a).concrete_m3 + {{ (1000 * costs.b_kusd[loop.index0]) | double }}
    {% endfor %}
        ELSE ({{ constant("cost_volume_slope") | double }} * (_a).concrete_usd_per_m3 + {{ constant("cost_volume_intercept") | double }}) * (_a).concrete_m3
            + {{ constant("cost_fixed_slope") | double }} * (_a).concrete_usd_per_m3 + {{ constant("cost_fixed_intercept") | double }}
    END
{% endcall %}
{% endblock %}

{% block equipment_cost %}
{% call lookup("equipment_cost", "turbine, power_kw, head_m", [unknown("turbine")], derived={"standard": "_standard_turbine((_a).turbine)"}) %}
    {{ formulas.usd_per_euro(formulas.prices_with()) | double }} * (_a).power_kw * CASE (_d).standard
    {% for row in rows("equipment_costs") %}
        WHEN {{ row.turbine | quoted }} THEN {{ row.eur_per_kw | double }}
            * pow((_a).power_kw, {{ row.power_exponent | double }}) * pow((_a).head_m, {{ row.head_exponent | double }})
    {% endfor %}
    END
{% endcall %}
{% endblock %}
