from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("accounts", "0002_mail")]

    operations = [
        migrations.AddField(
            model_name="user",
            name="admission",
            field=models.CharField(blank=True, max_length=20, null=True),
        ),
    ]
