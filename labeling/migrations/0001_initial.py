from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import labeling.models.window


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Study",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("slug", models.SlugField(unique=True, verbose_name="short name")),
                ("name", models.CharField(max_length=120)),
                ("simulated", models.BooleanField(default=False)),
                ("instructions", models.TextField(blank=True, max_length=20000)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "step",
                    models.CharField(
                        choices=[("day", "Day"), ("hour", "Hour")], default="day", max_length=4
                    ),
                ),
                ("length", models.PositiveIntegerField(blank=True, null=True)),
                ("has_wholesale", models.BooleanField(default=True)),
                ("window_count", models.PositiveIntegerField(default=0)),
                ("batches", models.PositiveIntegerField(default=0)),
                ("pool_cutoff", models.FloatField(default=1.0)),
                (
                    "raters_per_window",
                    models.PositiveSmallIntegerField(
                        default=3,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(9),
                        ],
                    ),
                ),
                (
                    "target_rule",
                    models.CharField(
                        choices=[
                            ("unanimous", "Unanimous: cycling only if every rater says so"),
                            ("majority", "Majority: cycling if more than half say so"),
                            ("clean", "Clean: leave out windows that only some call cycling"),
                            ("dawid_skene", "Dawid-Skene: weigh each rater by their record"),
                        ],
                        default="unanimous",
                        max_length=12,
                    ),
                ),
                (
                    "lease_minutes",
                    models.PositiveIntegerField(
                        default=15,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1440),
                        ],
                    ),
                ),
                (
                    "plot_span",
                    models.FloatField(
                        default=10.0,
                        validators=[
                            django.core.validators.MinValueValidator(0.1),
                            django.core.validators.MaxValueValidator(1000),
                        ],
                    ),
                ),
                (
                    "gold_size",
                    models.PositiveIntegerField(
                        default=100,
                        validators=[
                            django.core.validators.MinValueValidator(5),
                            django.core.validators.MaxValueValidator(10000),
                        ],
                    ),
                ),
                (
                    "gate_round_size",
                    models.PositiveSmallIntegerField(
                        default=25,
                        validators=[
                            django.core.validators.MinValueValidator(5),
                            django.core.validators.MaxValueValidator(200),
                        ],
                    ),
                ),
                (
                    "gate_pass_percent",
                    models.PositiveSmallIntegerField(
                        default=80,
                        validators=[
                            django.core.validators.MinValueValidator(51),
                            django.core.validators.MaxValueValidator(100),
                        ],
                    ),
                ),
                (
                    "wage",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("13.50"),
                        max_digits=7,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(10000),
                        ],
                    ),
                ),
                (
                    "check_percent",
                    models.PositiveSmallIntegerField(
                        default=5,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(50),
                        ],
                    ),
                ),
                ("early_stop", models.BooleanField(default=False)),
                ("active_learning", models.BooleanField(default=False)),
                (
                    "random_percent",
                    models.PositiveSmallIntegerField(
                        default=20,
                        validators=[
                            django.core.validators.MinValueValidator(5),
                            django.core.validators.MaxValueValidator(100),
                        ],
                    ),
                ),
                ("unsteered_share", models.FloatField(default=1.0)),
                ("targets_changed_at", models.DateTimeField(blank=True, null=True)),
                ("recount_due", models.BooleanField(default=False)),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Member",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "role",
                    models.CharField(choices=[("ra", "RA"), ("admin", "Admin")], max_length=5),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("active", "Active"),
                            ("paused", "Paused"),
                            ("removed", "Removed"),
                        ],
                        default="active",
                        max_length=7,
                    ),
                ),
                ("joined_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("qualified_at", models.DateTimeField(null=True)),
                ("waived", models.BooleanField(default=False)),
                ("sent_back_at", models.DateTimeField(null=True)),
                ("set_aside", models.BooleanField(default=False)),
                ("cursor", models.FloatField(default=0.0)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="memberships",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="members",
                        to="labeling.study",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="GateRound",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField()),
                ("size", models.PositiveSmallIntegerField()),
                ("pass_mark", models.PositiveSmallIntegerField()),
                ("matched", models.PositiveSmallIntegerField(null=True)),
                ("started_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("finished_at", models.DateTimeField(null=True)),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="rounds",
                        to="labeling.member",
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
            },
        ),
        migrations.CreateModel(
            name="SignInLink",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("expires_at", models.DateTimeField(null=True)),
                ("ended_at", models.DateTimeField(null=True)),
                (
                    "issued_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Invitation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("expires_at", models.DateTimeField(null=True)),
                ("ended_at", models.DateTimeField(null=True)),
                (
                    "role",
                    models.CharField(choices=[("ra", "RA"), ("admin", "Admin")], max_length=5),
                ),
                ("note", models.CharField(blank=True, max_length=80)),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="invitations",
                        to="labeling.study",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="AuditEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("action", models.TextField()),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "actor",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="audit_log",
                        to="labeling.study",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Token",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("expires_at", models.DateTimeField(null=True)),
                ("ended_at", models.DateTimeField(null=True)),
                ("name", models.CharField(max_length=80)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="tokens",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Window",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("batch", models.PositiveIntegerField()),
                ("position", models.FloatField(default=labeling.models.window.random_position)),
                ("cycling", models.PositiveSmallIntegerField(default=0)),
                ("maybe", models.PositiveSmallIntegerField(default=0)),
                ("not_cycling", models.PositiveSmallIntegerField(default=0)),
                ("completed_at", models.DateTimeField(null=True)),
                ("target", models.BooleanField(null=True)),
                (
                    "gold",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("cycling", "Cycling"),
                            ("maybe", "Maybe"),
                            ("not_cycling", "Not cycling"),
                        ],
                        max_length=11,
                    ),
                ),
                (
                    "adjudicated",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("cycling", "Cycling"),
                            ("maybe", "Maybe"),
                            ("not_cycling", "Not cycling"),
                        ],
                        max_length=11,
                    ),
                ),
                ("by_detector", models.BooleanField(default=False)),
                ("stoppable", models.BooleanField(default=False)),
                ("shortlisted_at", models.DateTimeField(null=True)),
                ("uuid", models.CharField(max_length=255)),
                ("start_date", models.DateField()),
                ("post_code", models.CharField(blank=True, max_length=32)),
                ("brand", models.CharField(blank=True, max_length=255)),
                ("latitude", models.FloatField(null=True)),
                ("longitude", models.FloatField(null=True)),
                ("price", models.BinaryField()),
                ("margin", models.BinaryField(null=True)),
                (
                    "study",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="labeling.study",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Assignment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField(null=True)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("work", "Work"),
                            ("gate", "Gate"),
                            ("gold", "Gold"),
                            ("check", "Check"),
                            ("review", "Review"),
                        ],
                        default="work",
                        max_length=8,
                    ),
                ),
                ("seat", models.PositiveSmallIntegerField(null=True)),
                ("seats", models.PositiveSmallIntegerField(default=0)),
                ("expires_at", models.DateTimeField(null=True)),
                (
                    "gold",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("cycling", "Cycling"),
                            ("maybe", "Maybe"),
                            ("not_cycling", "Not cycling"),
                        ],
                        max_length=11,
                    ),
                ),
                ("served_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "answer",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("cycling", "Cycling"),
                            ("maybe", "Maybe"),
                            ("not_cycling", "Not cycling"),
                        ],
                        max_length=11,
                    ),
                ),
                ("answered_at", models.DateTimeField(null=True)),
                ("seconds", models.FloatField(null=True)),
                (
                    "round",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="assignments",
                        to="labeling.gateround",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="assignments",
                        to="labeling.member",
                    ),
                ),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="assignments",
                        to="labeling.study",
                    ),
                ),
                (
                    "window",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="assignments",
                        to="labeling.window",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Label",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "value",
                    models.CharField(
                        choices=[
                            ("cycling", "Cycling"),
                            ("maybe", "Maybe"),
                            ("not_cycling", "Not cycling"),
                        ],
                        max_length=11,
                    ),
                ),
                ("seconds", models.FloatField(null=True)),
                ("key", models.CharField(blank=True, max_length=64)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "assignment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="labels",
                        to="labeling.assignment",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("value__in", ["cycling", "maybe", "not_cycling"])),
                        name="known_answer",
                    )
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="gateround",
            constraint=models.UniqueConstraint(
                fields=("member", "number"), name="one_round_a_number"
            ),
        ),
        migrations.AddConstraint(
            model_name="member",
            constraint=models.UniqueConstraint(fields=("study", "user"), name="one_membership"),
        ),
        migrations.AddIndex(
            model_name="window",
            index=models.Index(fields=["study", "position", "batch"], name="pool_order"),
        ),
        migrations.AddIndex(
            model_name="window",
            index=models.Index(
                condition=models.Q(("completed_at__isnull", True)),
                fields=["study", "position", "batch"],
                name="open_windows",
            ),
        ),
        migrations.AddIndex(
            model_name="window",
            index=models.Index(
                condition=models.Q(("completed_at__isnull", False)),
                fields=["study", "completed_at", "position", "batch", "target"],
                name="complete_windows",
            ),
        ),
        migrations.AddIndex(
            model_name="window",
            index=models.Index(fields=["study", "gold", "batch"], name="gold_windows"),
        ),
        migrations.AddIndex(
            model_name="window",
            index=models.Index(
                condition=models.Q(
                    ("cycling__gt", 0), ("maybe__gt", 0), ("not_cycling__gt", 0), _connector="OR"
                ),
                fields=[
                    "study",
                    "cycling",
                    "maybe",
                    "not_cycling",
                    "by_detector",
                    "stoppable",
                    "batch",
                    "position",
                    "completed_at",
                ],
                name="labelled_windows",
            ),
        ),
        migrations.AddIndex(
            model_name="window",
            index=models.Index(
                condition=models.Q(
                    ("completed_at__isnull", True), ("shortlisted_at__isnull", False)
                ),
                fields=["study", "shortlisted_at", "position", "batch"],
                name="shortlist",
            ),
        ),
        migrations.AddConstraint(
            model_name="window",
            constraint=models.UniqueConstraint(
                fields=("study", "uuid", "start_date"), name="one_window"
            ),
        ),
        migrations.AddIndex(
            model_name="assignment",
            index=models.Index(
                condition=models.Q(("answered_at__isnull", True)),
                fields=["member", "number"],
                name="pending",
            ),
        ),
        migrations.AddIndex(
            model_name="assignment",
            index=models.Index(fields=["member", "kind", "answered_at"], name="answers_by_kind"),
        ),
        migrations.AddIndex(
            model_name="assignment",
            index=models.Index(
                condition=models.Q(("gold__gt", "")),
                fields=["member", "window", "kind"],
                name="gold_shown",
            ),
        ),
        migrations.AddConstraint(
            model_name="assignment",
            constraint=models.UniqueConstraint(fields=("window", "seat"), name="one_rater_a_seat"),
        ),
        migrations.AddConstraint(
            model_name="assignment",
            constraint=models.UniqueConstraint(
                condition=models.Q(("kind", "work")),
                fields=("member", "window"),
                name="one_turn_a_rater",
            ),
        ),
        migrations.AddConstraint(
            model_name="assignment",
            constraint=models.UniqueConstraint(
                fields=("member", "number"), name="one_turn_at_a_time"
            ),
        ),
        migrations.AddConstraint(
            model_name="assignment",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("seat__isnull", True),
                    models.Q(("kind", "work"), ("seat__range", (1, models.F("seats")))),
                    _connector="OR",
                ),
                name="seat_exists",
            ),
        ),
    ]
