-- The flow distribution: the SQL twin of formulas/flow.py and lookups/flow.py.
-- Inner columns start with an underscore, so that they cannot be taken for a user's.
{% from "lookup.jinja" import lookup %}
{% from "patches.jinja" import interpolated %}

CREATE MACRO _km_minimum_ratio(cv) AS 2 - (2 + 2 * cv * cv) / (cv * (sqrt(1 + cv * cv) + 2 * cv));

CREATE MACRO _held(x, low, high) AS least(greatest(x::DOUBLE, low), high);

CREATE MACRO _asinh(x) AS sign(x) * ln(abs(x) + sqrt(1 + x * x));

-- DuckDB has no expm1, so the series reaches further than in Python.
CREATE MACRO _km_half_deviance(q, w, qw) AS CASE
    WHEN abs(qw) < 0.003 THEN w * w * (0.5 + qw * (1 / 6 + qw * (1 / 24 + qw / 120)))
    ELSE (exp(qw) - 1 - qw) / (q * q)
END;

{#- A row out of range joins no cell, so its subquery gives NULL. A WHERE here would mislead the
    planner into building the join on the user's rows. #}
{% macro parameters(argument, condition) %}
    {% call interpolated(grids.PARAMETERS) %}
        SELECT _argument,
            ln(greatest(_cv, 0.01)) AS _x,
            CASE WHEN {{ condition }} AND {{ inside(grids.CV, "_cv") }} AND {{ inside(grids.CS_CV, "_cs_cv") }}
                AND _above_edge >= {{ grids.LEAST_MARGIN | double }}
            THEN ln(_above_edge / ({{ flow.RATIO_CEILING | double }} - _cs_cv)) END AS _y
        FROM (
            SELECT *, _cs_cv - _km_minimum_ratio(_cv) AS _above_edge
            FROM (SELECT {{ argument }}::DOUBLE AS _argument, cv::DOUBLE AS _cv, cs_cv::DOUBLE AS _cs_cv)
        )
    {% endcall %}
{% endmacro %}

{% set deviates %}(
    SELECT *, least(_q * _w, 600) AS _qw
    FROM (
        SELECT *, (_log_kp - _mu) / _sigma AS _w
        FROM (SELECT *, ln(_held(_argument, 5e-324, 1e308)) AS _log_kp FROM {{ parameters("kp", "NOT isnan(_argument)") }})
    )
){% endset %}

CREATE MACRO _km_density(kp, cv, cs_cv) AS (
    SELECT CASE
        WHEN _argument > 0 AND _argument < 1e308
            THEN exp(_log_scale - _km_half_deviance(_q, _w, _qw) - _log_kp)
        WHEN _argument != 0 THEN 0
        WHEN abs(_sigma * _q - 1) < {{ flow.FINITE_AT_ZERO | double }} THEN exp(_log_scale + 1 / (_q * _q) - _mu)
        WHEN _sigma * _q > 1 THEN 'Infinity'::DOUBLE
        ELSE 0
    END
    FROM {{ deviates }}
);

CREATE MACRO _km_ordinate(p_percent, cv, cs_cv) AS (
    SELECT exp(_mu + _sigma * _w)
    FROM {% call interpolated(grids.DEVIATES) %}
        SELECT _mu, _sigma, _asinh(_q) AS _x, ln(_argument / (100 - _argument)) AS _y
        FROM {{ parameters("p_percent", inside(grids.P_PERCENT, "_argument")) }}
    {% endcall %}
);

{% set limit = grids.DEVIANCE_LIMIT | double %}
CREATE MACRO _km_exceedance(kp, cv, cs_cv) AS (
    SELECT CASE
        WHEN _argument <= 0 OR _deviance < -{{ limit }} THEN 100
        WHEN _deviance > {{ limit }} THEN 0
        ELSE 100 / (1 + exp(-_logit))
    END
    FROM {% call interpolated(grids.EXCEEDANCES) %}
        SELECT _argument, _deviance, _asinh(_q) AS _x,
            _asinh({{ grids.DEVIANCE_STRETCH | double }} * _held(_deviance, -{{ limit }}, {{ limit }})) AS _y
        FROM (SELECT *, sign(_w) * sqrt(2 * _km_half_deviance(_q, _w, _qw)) AS _deviance FROM {{ deviates }})
    {% endcall %}
);

{% set uncovered %}
    CASE WHEN _a.cs_cv <= _km_minimum_ratio(_a.cv)
        THEN 'No Kritsky-Menkel distribution has cv=' ELSE 'The tables do not cover cv=' END,
    _a.cv, ' with cs_cv=', _a.cs_cv, '. At this cv, use cs_cv from ',
    ceil(100 * greatest({{ grids.CS_CV.low }}, _km_minimum_ratio(_a.cv) + {{ grids.EDGE_MARGIN }})) / 100,
    ' to {{ grids.CS_CV.high }}.'
{% endset %}
{% set river = [
    rule(grids.CV),
    (rule(grids.CS_CV)[0] ~ " OR _a.cs_cv - _km_minimum_ratio(_a.cv) < " ~ grids.LEAST_MARGIN | double, uncovered),
] %}

{% for name, first, rules in (
    ("density", "kp", river),
    ("ordinate", "p_percent", [rule(grids.P_PERCENT)] + river),
    ("exceedance", "kp", river),
) %}
{% set signature = first ~ ", cv, cs_cv" %}
{% call lookup(name, signature, [first, "cv", "cs_cv"], rules, quick="_km_%s(%s)" % (name, signature)) %}
    NULL
{% endcall %}
{% endfor %}

{% call lookup(
    "probability_between", "kp_low, kp_high, cv, cs_cv", ["kp_low", "kp_high", "cv", "cs_cv"],
    river + [("_a.kp_low > _a.kp_high", "'kp_low=', _a.kp_low, ' is above kp_high=', _a.kp_high, '. Swap them.'")],
    fetched={"answer": "_km_exceedance(kp_low, cv, cs_cv) - _km_exceedance(kp_high, cv, cs_cv)"}
) %}
    greatest(_a.answer, 0)
{% endcall %}
