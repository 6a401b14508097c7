from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("labeling", "0010_sample_index"),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="window",
            name="complete_windows",
        ),
        migrations.AddIndex(
            model_name="window",
            index=models.Index(
                condition=models.Q(("completed_at__isnull", False)),
                fields=[
                    "study",
                    "completed_at",
                    "position",
                    "batch",
                    "target",
                    "by_detector",
                    "stoppable",
                    "gold",
                    "cycling",
                    "maybe",
                    "not_cycling",
                    "start_date",
                ],
                name="complete_windows",
            ),
        ),
    ]
